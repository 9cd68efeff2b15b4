using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>Terms and their coefficients on a <see cref="WeightedSeries"/>, in its units, with the variance of the residuals.</summary>
internal sealed record TermFit(ModelTerm[] Terms, double[] Coefficients, double Variance)
{
    // Both stages converge in about ten steps where the terms are right. Where they are wrong, more steps only cost time.
    private const int MostSteps = 30;

    public int BilinearCount => Terms.Count(term => term.IsBilinear);

    /// <summary>The least-squares fit of a constant and every lag up to the order.</summary>
    public static TermFit Autoregression(WeightedSeries series, int order)
    {
        ModelTerm[] terms = [.. ModelTerm.OfOrder(order, 0, 0, 0)];
        var problem = new WeightedResiduals(series, terms);
        var residuals = new double[series.Length];

        // With every coefficient zero, the residuals are the weighted values.
        problem.Residuals(new double[terms.Length], residuals);
        using var regression = new DerivativeRegression(problem);
        double[] coefficients = regression.Remove(residuals);
        return new TermFit(terms, coefficients, series.VarianceOf(residuals));
    }

    /// <summary>
    /// Fits other terms, starting from this fit. Bursts in the residuals riddle the sum of squares of a bilinear model with local
    /// minima, so a robust fit leads the way to the least-squares one.
    /// </summary>
    public TermFit RobustlyRefitted(WeightedSeries series, ModelTerm[] terms)
    {
        var robust = new WeightedResiduals(series, terms, robustScale: Math.Sqrt(Variance));
        var (start, _) = Marquardt.Minimise(robust, StartFor(terms), MostSteps);
        return LeastSquares(series, terms, start);
    }

    /// <summary>How much better than another this fit is, in nats a sample.</summary>
    public double GainOver(TermFit other) => 0.5 * Math.Log(other.Variance / Variance);

    private static TermFit LeastSquares(WeightedSeries series, ModelTerm[] terms, double[] start)
    {
        var problem = new WeightedResiduals(series, terms);
        var (coefficients, _) = Marquardt.Minimise(problem, start, MostSteps);
        var residuals = new double[series.Length];
        problem.Residuals(coefficients, residuals);
        return new TermFit(terms, coefficients, series.VarianceOf(residuals));
    }

    /// <summary>This fit's coefficients for the terms that it has, and zero for the others.</summary>
    private double[] StartFor(ModelTerm[] terms) =>
        [.. terms.Select(term => Coefficients.ElementAtOrDefault(Array.IndexOf(Terms, term)))];
}
