using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Fits bilinear models to one series by conditional Gaussian maximum likelihood. The models are of the series as it is, and not
/// about its mean: in a bilinear model, shifting x creates moving-average terms. On a high level, a model therefore needs the
/// constant, and the term e[t−j] beside each x[t−i]·e[t−j].
/// </summary>
public sealed class BilinearFitter
{
    private const int Passes = 5;
    private const int LeastResiduals = 20;

    // Both are levels over the range of the series. Above the first, the constant and the lagged values are one regressor to the
    // precision of a double, unless the series is centred. Above the second, the values themselves have too few digits left.
    private const double HighestUncentredLevel = 1e5;
    private const double HighestLevel = 1e11;

    private BilinearFitter? _centred;

    /// <summary>Prepares to fit a copy of the series.</summary>
    /// <param name="series">At least 20 values more than are conditioned on.</param>
    /// <param name="conditioning">
    /// γ, the number of leading values whose shocks are taken as zero. No lag can exceed it, and only fits that share it compare.
    /// </param>
    /// <exception cref="UnsuitableSeriesException">The series is too short, constant or nearly so, or has gaps.</exception>
    public BilinearFitter(ReadOnlySpan<double> series, int conditioning)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(conditioning);
        Range = Series.Check(series, conditioning + LeastResiduals);
        (Values, Conditioning) = (series.ToArray(), conditioning);
        Mean = VectorSums.Sum(series) / series.Length;
        if (Math.Abs(Mean) > HighestLevel * Range)
        {
            throw new UnsuitableSeriesException("the series varies by less than 1e-11 of its level, which leaves too few digits to fit");
        }
    }

    /// <summary>γ.</summary>
    public int Conditioning { get; }

    /// <summary>n, the number of residuals.</summary>
    public int Count => Values.Length - Conditioning;

    internal double[] Values { get; }

    internal double Range { get; }

    internal double Mean { get; }

    /// <summary>Whether the series keeps well away from zero, so that it is better fitted about its mean.</summary>
    internal bool IsOnHighLevel => Math.Abs(Mean) > Range;

    /// <summary>The fitter of the series less <see cref="Mean"/>.</summary>
    internal BilinearFitter Centred => _centred ??= new BilinearFitter(Array.ConvertAll(Values, value => value - Mean), Conditioning);

    /// <summary>The residuals, variance and diagnostics of a model's coefficients as they are.</summary>
    public ModelFit Evaluate(BilinearModel model)
    {
        var (terms, w) = Split(model);
        return new ModelFit(this, terms, w, FitStatus.Evaluated);
    }

    /// <summary>Fits the terms from each start. Of the results, a converged and invertible one wins over any other.</summary>
    /// <exception cref="UnsuitableSeriesException">The series is perfectly predictable, or too short for so many terms.</exception>
    public ModelFit Fit(IEnumerable<ModelTerm> terms, Starts starts = Starts.All)
    {
        ModelTerm[] all = Checked([.. terms]);
        if (IsFittedCentred(all))
        {
            return Uncentred(Centred.Fit(all, starts));
        }

        double[] linear = LinearStart(all);
        var fits = StartingValues(all, linear, starts).Select(start => Minimise(all, start));
        if (starts.HasFlag(Starts.Nested))
        {
            var nested = Fit(all.Where(term => term.ShockLag == 0).DefaultIfEmpty(all[0]), Starts.Autoregression);
            nested = all.Except(nested.Terms).Aggregate(nested, (smaller, term) => Extend(smaller, [.. smaller.Terms, term]));
            fits = fits.Append(Extend(nested, all));
        }

        return fits.MinBy(fit => (fit.Status != FitStatus.Converged, !fit.IsInvertible, fit.Variance))
            ?? throw new ArgumentOutOfRangeException(nameof(starts), starts, "At least one start is needed.");
    }

    /// <summary>Fits a model's <see cref="BilinearModel.Terms"/>, starting from its coefficients.</summary>
    public ModelFit FitFrom(BilinearModel start)
    {
        var (terms, w) = Split(start);
        if (IsFittedCentred(Checked(terms)))
        {
            return Uncentred(Centred.Minimise(terms, LevelShift.Apply(terms, w, -Mean)));
        }

        return Minimise(terms, w);
    }

    /// <summary>
    /// Moves a fit to the maximum of the exact Kalman likelihood, in which the shocks before the first residual are unknown
    /// and not zero. That matters for a short series, and for a model that forgets its shocks slowly.
    /// </summary>
    public ModelFit Refine(ModelFit fit)
    {
        ModelTerm[] terms = Checked([.. fit.Terms]);
        double[] start = [.. fit.Coefficients];
        if (IsFittedCentred(terms))
        {
            return Uncentred(Centred.Refine(terms, LevelShift.Apply(terms, start, -Mean)), isExact: true);
        }

        return Refine(terms, start);
    }

    /// <summary>A fit of <see cref="Centred"/> as a fit of this series. Its terms must allow a <see cref="LevelShift"/>.</summary>
    internal ModelFit Uncentred(ModelFit centred, bool isExact = false)
    {
        ModelTerm[] terms = [.. centred.Terms];
        return new ModelFit(this, terms, LevelShift.Apply(terms, [.. centred.Coefficients], Mean), centred.Status, isExact);
    }

    /// <summary>Refuses a level at which only the centred series can be fitted.</summary>
    internal void CheckLevel()
    {
        if (Math.Abs(Mean) > HighestUncentredLevel * Range)
        {
            throw new UnsuitableSeriesException("the series' level is over 100,000 times its range; subtract it, or take differences");
        }
    }

    internal static UnsuitableSeriesException Predictable() => new("the series is perfectly predictable, so it has no shocks to model");

    internal ConditionalResiduals Conditional(ModelTerm[] terms) =>
        terms.All(term => Math.Min(term.XLag, term.ShockLag) >= 0 && Math.Max(term.XLag, term.ShockLag) <= Conditioning)
            ? new ConditionalResiduals(Values, Conditioning, terms)
            : throw new ArgumentException(
                $"Every lag must be from 0 to {Conditioning}, the number of values conditioned on.", nameof(terms));

    internal KalmanResiduals Exact(ModelTerm[] terms) => new(Values, Conditioning, terms);

    /// <summary>Fits the terms from the coefficients that a smaller fit has for them, and zero for the new ones.</summary>
    internal ModelFit Extend(ModelFit smaller, ModelTerm[] terms) => Minimise(terms, smaller.StartFor(terms));

    internal ModelFit Minimise(ModelTerm[] terms, double[] start)
    {
        CheckLevel();
        var (w, status) = Marquardt.Minimise(Conditional(terms), start);
        return new ModelFit(this, terms, w, status);
    }

    /// <summary>Each pass regresses on the residuals of the one before. They need not improve, and end if one breaks down.</summary>
    internal IEnumerable<ModelFit> RepeatedResiduals(ModelTerm[] terms)
    {
        double[] w = LinearStart(terms);
        while (ConditionalResiduals.Regress([Conditional(terms)], w) is { } pass)
        {
            yield return new ModelFit(this, terms, w = pass.Coefficients, FitStatus.Evaluated);
        }
    }

    private static (ModelTerm[] Terms, double[] Values) Split(BilinearModel model) =>
        ([.. model.Terms().Select(entry => entry.Term)], [.. model.Terms().Select(entry => entry.Value)]);

    private bool IsFittedCentred(ModelTerm[] terms) => IsOnHighLevel && LevelShift.Keeps(terms);

    private ModelFit Refine(ModelTerm[] terms, double[] start)
    {
        CheckLevel();
        var (w, status) = Marquardt.Minimise(Exact(terms), start);
        return new ModelFit(this, terms, w, status, isExact: true);
    }

    private ModelTerm[] Checked(ModelTerm[] terms) =>
        terms.Length == 0 || terms.Distinct().Count() < terms.Length
            ? throw new ArgumentException("There must be at least one term, and none twice.", nameof(terms))
            : 2 * terms.Length > Count
            ? throw new UnsuitableSeriesException(
                $"the series is too short: {terms.Length} terms need {2 * terms.Length} residuals, not {Count}")
            : terms;

    /// <summary>The regression on the constant and AR terms, with zero for the others.</summary>
    private double[] LinearStart(ModelTerm[] terms)
    {
        CheckLevel();
        ModelTerm[] linear = [.. terms.Where(term => term.ShockLag == 0)];
        var (w, _) = ConditionalResiduals.Regress([Conditional(linear)], new double[linear.Length]) ?? throw Predictable();
        return [.. terms.Select(term => w.ElementAtOrDefault(Array.IndexOf(linear, term)))];
    }

    private IEnumerable<double[]> StartingValues(ModelTerm[] terms, double[] linear, Starts starts)
    {
        List<double[]> values = starts.HasFlag(Starts.Autoregression) || starts.HasFlag(Starts.Spread) ? [linear] : [];
        var plain = new ModelFit(this, terms, linear, FitStatus.Evaluated);
        if (starts.HasFlag(Starts.RepeatedResiduals))
        {
            values.Add([.. RepeatedResiduals(terms).Take(Passes).Prepend(plain).MinBy(pass => pass.Variance)!.Coefficients]);
        }

        if (starts.HasFlag(Starts.Clipped))
        {
            values.Add(new ClippedStart(this, terms, plain.Variance).From(linear));
        }

        double deviation = Math.Sqrt(Series.MeanSquare(Series.Centred(Values)));
        return values.Concat(
            from k in Enumerable.Range(0, terms.Length)
            where terms[k].IsBilinear && starts.HasFlag(Starts.Spread)
            from size in (double[])[-0.5, -0.25, 0.25, 0.5]
            select linear.Select((value, i) => i == k ? size / deviation : value).ToArray());
    }
}
