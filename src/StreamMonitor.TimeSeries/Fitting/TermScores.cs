using System.Numerics.Tensors;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Score tests, which say what terms would improve a fit without fitting them. A term's score is (Σ r·z)² / Σ (r·z)², with r the
/// residuals and z the part of its derivative that the present terms cannot imitate. If the term is absent, that is about
/// chi-squared with one degree of freedom, also for skewed or heavy-tailed shocks and for a variance that changes.
/// </summary>
internal static class TermScores
{
    // In root mean squares. Unclipped, the few largest products of a strongly bilinear series fill the denominator and hide the term.
    private const double ClipAt = 3;

    /// <summary>The candidates that the fit lacks and that reach the least score, the best first.</summary>
    public static List<ModelTerm> Promising(WeightedSeries series, TermFit fit, IEnumerable<ModelTerm> candidates, double leastScore)
    {
        var problem = new WeightedResiduals(series, fit.Terms);
        var residuals = new double[series.Length];
        problem.Residuals(fit.Coefficients, residuals);
        Clip(residuals, series.Count);
        using var present = new DerivativeRegression(problem);
        var derivative = new double[series.Length];
        var promising = new List<(ModelTerm Term, double Score)>();
        foreach (var term in candidates.Except(fit.Terms))
        {
            problem.Descent(term, derivative);
            if (term.IsBilinear)
            {
                Clip(derivative, series.Count);
            }

            present.Remove(derivative);
            var (sum, squares) = VectorSums.Products(residuals, derivative);
            double score = sum * sum / squares;
            if (score >= leastScore)
            {
                promising.Add((term, score));
            }
        }

        return [.. promising.OrderByDescending(entry => entry.Score).Select(entry => entry.Term)];
    }

    private static void Clip(Span<double> values, int scored)
    {
        double limit = ClipAt * Math.Sqrt(VectorSums.Dot(values, values) / scored);
        TensorPrimitives.Min(values, limit, values);
        TensorPrimitives.Max(values, -limit, values);
    }
}
