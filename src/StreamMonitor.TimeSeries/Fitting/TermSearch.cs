using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Adds bilinear terms to an autoregression of a centred series, one at a time. A score test picks the few terms that are worth
/// a fit, so a linear series costs little more than its autoregression.
/// </summary>
internal static class TermSearch
{
    /// <summary>How many of the terms that score best are fitted.</summary>
    public const int Shortlist = 3;

    /// <summary>
    /// What a bilinear term must gain, in nats a sample: 1% of the variance. On a long series far smaller flaws of a model are
    /// significant, but of no use.
    /// </summary>
    public const double LeastGain = 0.005;

    private const int LargestLag = 3;
    private const int MostTerms = 4;

    // A score is about chi-squared with one degree of freedom if the term is absent, so this is four standard deviations.
    private const double LeastScore = 16;

    private static readonly ModelTerm[] Candidates = [.. ModelTerm.OfOrder(0, 0, LargestLag, LargestLag).Where(term => term.IsBilinear)];

    /// <summary>
    /// Fits a constant, the AR terms, and up to four terms x[t−i]·e[t−j] with i and j up to 3, each with its MA term e[t−j].
    /// Any finite series gets a model, which is linear if it has no shocks or too few samples.
    /// </summary>
    /// <param name="centred">Finite values, less their mean.</param>
    /// <param name="weights">
    /// The factor of each sample's residual, or none if all are 1. A sample of weight 0 is only conditioned on, and its shock is 0.
    /// </param>
    /// <param name="arOrder">The number of AR terms. So many leading samples, and at least 3, are only conditioned on.</param>
    public static BilinearModel Fit(ReadOnlySpan<double> centred, ReadOnlySpan<double> weights, int arOrder)
    {
        var series = new WeightedSeries(centred, weights, Math.Max(arOrder, LargestLag));
        var fit = TermFit.Autoregression(series, arOrder);
        while (fit.BilinearCount < MostTerms && WithAnotherTerm(series, fit) is { } larger)
        {
            fit = larger;
        }

        return series.ModelOf(fit);
    }

    /// <summary>The fit with the best further bilinear term, or null if none is worth adding.</summary>
    private static TermFit? WithAnotherTerm(WeightedSeries series, TermFit fit)
    {
        if (!fit.CanGrowOn(series))
        {
            return null;
        }

        var shortlist = TermScores.Promising(series, fit, Candidates, LeastScore).Take(Shortlist);
        var best = shortlist.Select(term => fit.With(series, term)).MinBy(trial => trial.Variance);
        if (best is null || best.GainOver(fit) < LeastGain)
        {
            return null;
        }

        // The gain may be that of the MA term alone, as it is behind a digitiser's steep filter.
        var maTerm = LevelShift.Absorber(best.Terms[^1]);
        bool isOwnGain = fit.Terms.Contains(maTerm) || best.GainOver(best.Only(series, best.Terms[..^1])) >= LeastGain;
        return isOwnGain ? best : null;
    }
}
