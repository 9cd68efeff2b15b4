using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Adds bilinear terms to an autoregression of a centred series, one at a time. A score test picks the few terms that are worth
/// a fit, so a linear series costs little more than its autoregression.
/// </summary>
internal static class TermSearch
{
    private const int LargestLag = 3;
    private const int MostTerms = 4;
    private const int Shortlist = 3;

    // A score is about chi-squared with one degree of freedom if the term is absent, so this is four standard deviations.
    private const double LeastScore = 16;

    // In nats a sample: 1% of the variance. On a long series, far smaller flaws of a model are significant, but of no use.
    private const double LeastGain = 0.005;

    // Residuals below this share of the series' mean square are the trace of the ridge and of rounding, and no shocks.
    private const double NoiselessShare = 1e-10;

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
        while (fit.BilinearCount < MostTerms && WithAnotherTerm(series, fit, LargestLag) is { } larger)
        {
            fit = larger;
        }

        return series.ModelOf(fit);
    }

    /// <summary>The fit with the best further bilinear term, or null if none is worth adding.</summary>
    public static TermFit? WithAnotherTerm(WeightedSeries series, TermFit fit, int largestLag)
    {
        if (fit.Variance < NoiselessShare * series.MeanSquare || series.Count < 2 * (fit.Terms.Length + 2))
        {
            return null;
        }

        var free = ModelTerm.OfOrder(0, 0, largestLag, largestLag).Where(term => term.IsBilinear).Except(fit.Terms);
        var promising = Scores(series, fit, free).Where(entry => entry.Score >= LeastScore);
        var shortlist = promising.OrderByDescending(entry => entry.Score).Take(Shortlist);
        var trials = shortlist.Select(entry => fit.RobustlyRefitted(series, WithTerm(fit.Terms, entry.Term)));
        var best = trials.MinBy(trial => trial.Variance);
        return best is not null && best.GainOver(fit) >= LeastGain ? best : null;
    }

    /// <summary>Centring turns β·x[t−i]·e[t−j] into β·(x[t−i] − mean)·e[t−j] + β·mean·e[t−j], so the MA term comes too.</summary>
    private static ModelTerm[] WithTerm(ModelTerm[] terms, ModelTerm bilinear) =>
        [.. terms.Union([new ModelTerm(0, bilinear.ShockLag), bilinear])];

    /// <summary>
    /// (Σ r·z)² / Σ (r·z)² for each candidate, with r the residuals and z the part of the candidate's derivative that the present
    /// terms cannot imitate. The denominator keeps the test valid for heavy tails and for a variance that changes.
    /// </summary>
    private static List<(ModelTerm Term, double Score)> Scores(WeightedSeries series, TermFit fit, IEnumerable<ModelTerm> candidates)
    {
        var problem = new WeightedResiduals(series, fit.Terms);
        var residuals = new double[series.Length];
        problem.Residuals(fit.Coefficients, residuals);
        using var present = new DerivativeRegression(problem);
        var derivative = new double[series.Length];
        var scores = new List<(ModelTerm, double)>();
        foreach (var term in candidates)
        {
            problem.Descent(term, derivative);
            present.Remove(derivative);
            var (sum, squares) = VectorSums.Products(residuals, derivative);
            scores.Add((term, squares > 0 ? sum * sum / squares : 0));
        }

        return scores;
    }
}
