using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Ways of choosing the terms of a bilinear model: <see cref="Auto"/>, and Subba Rao and Gabr's <see cref="Subset"/> and
/// <see cref="Full"/>. All use every core, and repeat exactly.
/// </summary>
public static class BilinearSearch
{
    /// <summary>
    /// The largest <see cref="ModelFit.NoiseGain"/> that <see cref="SearchRule.Safe"/> takes without overwhelming evidence.
    /// </summary>
    public const double LargestSafeGain = 10;

    // On a long series a single step ranks the candidates well enough to pick the few that are worth a whole fit,
    // and those also need the clipped start.
    private const int ScreenedAbove = 400;
    private const int Shortlist = 6;

    // Up to this many residuals the score tests of the centred search can miss a term, and the subset search is quick.
    private const int ShortSeries = 400;

    // Two models whose criteria differ by less than this are equally good, and the published search then has its way.
    private const double Tie = 2;

    // The subset search has no guard against heavy tails. If it alone finds the series nonlinear, it must lead by this much.
    private const double ClearLead = 10;

    /// <summary>
    /// Finds the AR, MA and bilinear terms of a series on any level, by a stepwise search about its mean. On a short series near
    /// zero, the model of <see cref="Subset"/> competes with the result. The rule is always <see cref="SearchRule.Safe"/>.
    /// </summary>
    /// <param name="fitter">The series.</param>
    /// <param name="options">The default tries MA terms up to lag 2.</param>
    /// <exception cref="UnsuitableSeriesException">The series is perfectly predictable, or too short for the lags.</exception>
    public static SearchResult Auto(BilinearFitter fitter, SearchOptions? options = null)
    {
        options ??= new SearchOptions { MaxMaLag = 2 };
        var search = new CentredSearch(fitter, options);
        var centred = search.Run();
        if (fitter.Count > ShortSeries)
        {
            return centred;
        }

        if (!fitter.IsOnHighLevel)
        {
            var subset = Subset(fitter, options with { Rule = SearchRule.Safe, MaxMaLag = 0 });
            double lead = search.Criterion(centred.Best) - search.Criterion(subset.Best);
            bool isKnownNonlinear = centred.Best.Terms.Any(term => term.IsBilinear);
            if (lead > (isKnownNonlinear ? -Tie : ClearLead))
            {
                return subset;
            }
        }

        // On so few values the search's criterion drops lags that do help a forecast, and AIC keeps them.
        bool isAutoregression = !centred.Best.Terms.Any(IsAdded);
        return isAutoregression ? centred with { Best = centred.Autoregressions.Subset, Steps = [] } : centred;
    }

    /// <summary>
    /// Starts from the best subset autoregression. At each stage it refits with every unused term in turn,
    /// and keeps the one that leaves the least variance, until that no longer pays.
    /// </summary>
    /// <exception cref="UnsuitableSeriesException">The series is perfectly predictable, or too short for the lags.</exception>
    public static SearchResult Subset(BilinearFitter fitter, SearchOptions? options = null)
    {
        options ??= new SearchOptions();
        fitter.CheckLevel();
        int lag = Math.Min(options.MaxBilinearLag, fitter.Conditioning);
        ModelTerm[] pool = [.. ModelTerm.OfOrder(0, Math.Min(options.MaxMaLag, fitter.Conditioning), lag, lag).Skip(1)];
        var linear = new AutoregressionSearch(fitter);
        var current = linear.Subset;
        var steps = new List<ModelFit>();
        while (steps.Count < options.MaxTerms && 2 * (current.Terms.Count + 1) <= fitter.Count)
        {
            var best = Candidates(fitter, current, pool.Except(current.Terms)).FirstOrDefault(fit => IsEligible(fit, options));
            if (best is null || Score(best, options, pool.Length) >= Score(current, options, pool.Length))
            {
                break;
            }

            if (!IsQuiet(best, current, options))
            {
                return new SearchResult(current, linear, steps, Refused: best);
            }

            steps.Add(current = best);
            options.Progress?.Invoke(current);
        }

        return new SearchResult(current, linear, steps, Refused: null);
    }

    /// <summary>
    /// Fits BL(p,0,m,k) for every p up to the conditioning, and every m and k up to the largest bilinear lag.
    /// Each starts from the better of its two smaller neighbours.
    /// </summary>
    /// <exception cref="UnsuitableSeriesException">The series is perfectly predictable, or too short for the lags.</exception>
    public static SearchResult Full(BilinearFitter fitter, SearchOptions? options = null)
    {
        options ??= new SearchOptions { MaxBilinearLag = 4 };
        fitter.CheckLevel();
        int lag = Math.Min(options.MaxBilinearLag, fitter.Conditioning);
        var linear = new AutoregressionSearch(fitter);
        ModelFit[] fits =
            [.. Enumerable.Range(1, fitter.Conditioning).AsParallel().AsOrdered().SelectMany(p => Grid(fitter, linear, p, lag, options))];
        var ranked =
            fits.Where(fit => IsEligible(fit, options)).Prepend(linear.Subset).OrderBy(fit => Score(fit, options, lag * lag)).ToList();
        var best = ranked.First(fit => IsQuiet(fit, linear.Subset, options));
        return new SearchResult(best, linear, fits, Refused: ranked[0] == best ? null : ranked[0]);
    }

    private static List<ModelFit> Grid(BilinearFitter fitter, AutoregressionSearch linear, int p, int lag, SearchOptions options)
    {
        var fits = new OrderedDictionary<(int M, int K), ModelFit>();
        for (int m = 1; m <= lag; m++)
        {
            for (int k = 1; k <= lag && 2 * (1 + p + (m * k)) <= fitter.Count; k++)
            {
                ModelFit?[] neighbours = [fits.GetValueOrDefault((m - 1, k)), fits.GetValueOrDefault((m, k - 1))];
                var start = neighbours.OfType<ModelFit>().MinBy(fit => fit.Variance) ?? linear.Fit(AutoregressionSearch.Lags(p));
                fits[(m, k)] = fitter.Extend(start, [.. ModelTerm.OfOrder(p, 0, m, k)]);
                options.Progress?.Invoke(fits[(m, k)]);
            }
        }

        return [.. fits.Values];
    }

    /// <summary>The current model with one more term each, by rising variance.</summary>
    private static IEnumerable<ModelFit> Candidates(BilinearFitter fitter, ModelFit current, IEnumerable<ModelTerm> unused)
    {
        var models = unused.Select(term => (ModelTerm[])[.. current.Terms, term]).AsParallel().AsOrdered();
        var fits = models.Select(terms => fitter.Extend(current, terms));
        if (fitter.Count > ScreenedAbove)
        {
            ClippedStart Clipped(ModelTerm[] terms) => new(fitter, terms, current.Variance);
            var screened = models.Select(terms => (Terms: terms, Promise: Clipped(terms).Promise(current.StartFor(terms)))).ToArray();
            fits = screened.OrderBy(model => model.Promise).Take(Shortlist).Select(model => model.Terms).AsParallel().AsOrdered()
                .SelectMany(terms => (ModelFit[])
                    [fitter.Extend(current, terms), fitter.Minimise(terms, Clipped(terms).From(current.StartFor(terms)))]);
        }

        return fits.ToArray().OrderBy(fit => fit.Variance);
    }

    private static bool IsEligible(ModelFit fit, SearchOptions options) =>
        options.Rule == SearchRule.Aic ? fit.Status != FitStatus.Diverged : fit is { Status: FitStatus.Converged, IsInvertible: true };

    // The limit is there to stop overfitting, which never buys this much. A true model can have a larger gain: BL(1,0,1,1) with
    // φ = β = 0.4 often does.
    private static bool IsQuiet(ModelFit fit, ModelFit smaller, SearchOptions options)
    {
        int added = fit.Terms.Count(IsAdded) - smaller.Terms.Count(IsAdded);
        bool isOverwhelming = fit.Variance < 0.8 * smaller.Variance && fit.Aic < smaller.Aic - (100 * added);
        return options.Rule == SearchRule.Aic || isOverwhelming || fit.NoiseGain <= LargestSafeGain;
    }

    private static bool IsAdded(ModelTerm term) => term.ShockLag > 0;

    private static double Score(ModelFit fit, SearchOptions options, int tries) => options.Rule == SearchRule.Aic
        ? fit.Aic
        : fit.Aic + (Math.Max((2 * Math.Log(tries)) - 2, 0) * fit.Terms.Count(IsAdded));
}
