using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// A stepwise search on the series less its mean, so that the level has no say in the terms. Each step adds the AR, MA or bilinear
/// term that lowers the criterion most, and then drops the terms that the new one has made needless.
/// </summary>
internal sealed class CentredSearch
{
    // Scores are about chi-squared with one degree of freedom. They only choose what is fitted, and the criterion decides.
    // A bilinear term needs three standard deviations, because the criterion alone would be misled by heavy tails.
    private const double LeastBilinearScore = 9;
    private const double LeastLinearScore = 2;

    // Standard errors only estimate what a term is worth, so dropping it is tried up to this many times its cost.
    private const double DoubtfulWorth = 2;

    // A step can come back to the same terms, fitted a hair better. That is no progress.
    private const double LeastDrop = 0.1;

    // Overfitting never lowers the criterion by this much, so such a step may exceed the safe noise gain, as true models can.
    private const double OverwhelmingDrop = 100;

    // After so many steps only the best start goes on. The low orders are there to find small models, and a large one
    // would take them a step for each of its AR terms.
    private const int StepsOfEveryStart = 6;

    // AR terms can imitate much of a bilinear or MA term, and then hide it. So the search also starts from these low orders.
    private static readonly int[] LowOrders = [1, 2];

    private readonly BilinearFitter _fitter;
    private readonly SearchOptions _options;
    private readonly WeightedSeries _series;
    private readonly ModelTerm[] _arTerms;
    private readonly ModelTerm[] _maTerms;
    private readonly ModelTerm[] _bilinearTerms;

    public CentredSearch(BilinearFitter fitter, SearchOptions options)
    {
        _fitter = fitter;
        _options = options;
        _series = new WeightedSeries(fitter.Centred.Values, [], fitter.Conditioning);
        int maLag = Math.Min(options.MaxMaLag, fitter.Conditioning);
        int bilinearLag = Math.Min(options.MaxBilinearLag, fitter.Conditioning);
        _arTerms = [.. ModelTerm.OfOrder(fitter.Conditioning, 0, 0, 0).Skip(1)];
        _maTerms = [.. ModelTerm.OfOrder(0, maLag, 0, 0).Skip(1)];
        _bilinearTerms = [.. ModelTerm.OfOrder(0, 0, bilinearLag, bilinearLag).Skip(1)];
    }

    /// <exception cref="UnsuitableSeriesException">The series is perfectly predictable, or too short for the lags.</exception>
    public SearchResult Run()
    {
        var linear = new AutoregressionSearch(_fitter);
        int order = linear.Full.Terms.Count - 1;
        var orders = LowOrders.Where(low => low < order).Append(order);
        var paths = orders.AsParallel().AsOrdered().Select(PathFrom).ToList();
        var best = paths.MinBy(path => Criterion(path.Fits[^1]));
        if (!best.HasEnded)
        {
            Extend(best.Fits, int.MaxValue);
        }

        var last = OnCentred(best.Fits[^1]);
        var converged = _fitter.Uncentred(_fitter.Centred.Minimise([.. last.Terms], [.. last.Coefficients]));
        var steps = best.Fits.Skip(1).Select(fit => _fitter.Uncentred(OnCentred(fit)));
        return new SearchResult(WithoutNeedlessMaTerms(converged), linear, [.. steps], Refused: null);
    }

    /// <summary>n·ln σ² and the cost of the terms, for a fit in the units of the series.</summary>
    public double Criterion(ModelFit fit) => Criterion(fit.Terms, fit.Variance);

    private double Criterion(TermFit fit) => Criterion(fit.Terms, fit.Variance);

    private double Criterion(IReadOnlyList<ModelTerm> terms, double variance) => (_series.Count * Math.Log(variance)) + terms.Sum(Cost);

    /// <summary>
    /// A linear term costs ln n, as in Schwarz's criterion. A bilinear one is the best of many tries, so it costs 2·ln(tries) if that
    /// is more, and on a long series it must be of some use as well.
    /// </summary>
    private double Cost(ModelTerm term)
    {
        double schwarz = Math.Log(_series.Count);
        if (!term.IsBilinear)
        {
            return schwarz;
        }

        double ofTries = 2 * Math.Log(_bilinearTerms.Length);
        double ofUse = 2 * _series.Count * TermSearch.LeastGain;
        return Math.Max(schwarz, Math.Max(ofTries, ofUse));
    }

    /// <summary>The start, and the fit after each of the first steps.</summary>
    private (List<TermFit> Fits, bool HasEnded) PathFrom(int order)
    {
        List<TermFit> fits = [Pruned(TermFit.Autoregression(_series, order))];
        bool hasEnded = Extend(fits, StepsOfEveryStart);
        return (fits, hasEnded);
    }

    /// <summary>Adds up to so many steps to a path, and says whether it has come to its end.</summary>
    private bool Extend(List<TermFit> path, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            if (Step(path[^1]) is not { } next)
            {
                return true;
            }

            path.Add(next);
            _options.Progress?.Invoke(_fitter.Uncentred(OnCentred(next)));
        }

        return false;
    }

    /// <summary>The best fit that one more term leads to, or null if none is better than the present one.</summary>
    private TermFit? Step(TermFit fit)
    {
        if (!fit.CanGrowOn(_series))
        {
            return null;
        }

        var trials = Shortlist(fit).Select(term => Pruned(fit.With(_series, term)));
        var better = trials.Where(trial => Criterion(trial) < Criterion(fit) - LeastDrop).OrderBy(Criterion);
        return better.FirstOrDefault(trial => IsSafe(trial, fit));
    }

    private IEnumerable<ModelTerm> Shortlist(TermFit fit)
    {
        var ar = TermScores.Promising(_series, fit, _arTerms, LeastLinearScore).Take(1);
        if (AddedTerms(fit) >= _options.MaxTerms)
        {
            return ar;
        }

        // An MA term is always tried: beside a long autoregression it has no score, yet it may replace most of it.
        var ma = _maTerms.Except(fit.Terms);
        var bilinear = TermScores.Promising(_series, fit, _bilinearTerms, LeastBilinearScore).Take(TermSearch.Shortlist);
        return ar.Concat(ma).Concat(bilinear);
    }

    /// <summary>Drops the least certain term, for as long as that lowers the criterion.</summary>
    private TermFit Pruned(TermFit fit)
    {
        while (double.IsFinite(fit.Variance) && LeastCertain(fit) is { } term)
        {
            var smaller = fit.Only(_series, [.. fit.Terms.Except([term])]);
            if (Criterion(smaller) >= Criterion(fit))
            {
                break;
            }

            // An MA term beyond the lags to be tried goes with the last bilinear term that needed it, however useful it is.
            ModelTerm[] allowed = [.. smaller.Terms.Where(other => IsAllowed(other, smaller.Terms))];
            fit = allowed.Length == smaller.Terms.Length ? smaller : smaller.Only(_series, allowed);
        }

        return fit;
    }

    private bool IsAllowed(ModelTerm term, ModelTerm[] terms) => term.XLag > 0 || _maTerms.Contains(term) || IsNeededForShift(term, terms);

    /// <summary>The term that the standard errors say is least worth its cost, or null if all are clearly needed.</summary>
    private ModelTerm? LeastCertain(TermFit fit)
    {
        double[] errors = Marquardt.StandardErrors(new WeightedResiduals(_series, fit.Terms), fit.Coefficients, _series.Count);
        ModelTerm? weakest = null;
        double leastWorth = DoubtfulWorth;
        foreach (var (k, term) in fit.Terms.Index())
        {
            // The square of a coefficient over its error is about what dropping the term would add to n·ln σ².
            double worth = Math.Pow(fit.Coefficients[k] / errors[k], 2) / Cost(term);
            if (worth < leastWorth && !IsNeededForShift(term, fit.Terms))
            {
                weakest = term;
                leastWorth = worth;
            }
        }

        return weakest;
    }

    private static bool IsNeededForShift(ModelTerm term, IEnumerable<ModelTerm> terms) =>
        term == ModelTerm.Constant || terms.Any(other => other.IsBilinear && LevelShift.Absorber(other) == term);

    /// <summary>The terms with a shock, but for the MA terms that came with a bilinear one.</summary>
    private static int AddedTerms(TermFit fit) => fit.Terms.Count(term => term.ShockLag > 0 && !IsNeededForShift(term, fit.Terms));

    private bool IsSafe(TermFit trial, TermFit smaller)
    {
        var fit = OnCentred(trial);
        if (fit.Status == FitStatus.Diverged || !fit.IsInvertible)
        {
            return false;
        }

        bool isOverwhelming = Criterion(trial) < Criterion(smaller) - OverwhelmingDrop;
        return isOverwhelming || trial.BilinearCount <= smaller.BilinearCount || fit.NoiseGain <= BilinearSearch.LargestSafeGain;
    }

    /// <summary>The fit in the units of the centred series, with its terms in the order constant, AR, MA, bilinear.</summary>
    private ModelFit OnCentred(TermFit fit)
    {
        var entries = fit.Terms.Zip(_series.CoefficientsOf(fit), (term, value) => (Term: term, Value: value));
        var ordered = entries.OrderBy(entry => (entry.Term.IsBilinear, entry.Term.ShockLag, entry.Term.XLag)).ToList();
        ModelTerm[] terms = [.. ordered.Select(entry => entry.Term)];
        return new ModelFit(_fitter.Centred, terms, [.. ordered.Select(entry => entry.Value)], FitStatus.Evaluated);
    }

    /// <summary>The MA term that came with a bilinear one may be zero on the series' own level, and is then dropped.</summary>
    private ModelFit WithoutNeedlessMaTerms(ModelFit fit)
    {
        if (_fitter.IsOnHighLevel)
        {
            return fit;
        }

        var companions = fit.Terms.Where(term => term.IsBilinear).Select(LevelShift.Absorber).Distinct().ToList();
        foreach (var term in companions)
        {
            var smaller = _fitter.Extend(fit, [.. fit.Terms.Except([term])]);
            if (smaller is { Status: FitStatus.Converged, IsInvertible: true } && Criterion(smaller) < Criterion(fit))
            {
                fit = smaller;
            }
        }

        return fit;
    }
}
