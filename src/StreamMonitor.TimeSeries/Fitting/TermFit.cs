using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>Terms and their coefficients on a <see cref="WeightedSeries"/>, in its units, with the variance of the residuals.</summary>
internal sealed record TermFit(ModelTerm[] Terms, double[] Coefficients, double Variance)
{
    // Each stage converges in about ten steps where the terms are right. Where they are wrong, more steps only cost time.
    private const int MostSteps = 30;

    // Residuals below this share of the series' mean square are the trace of the ridge and of rounding, and no shocks.
    private const double NoiselessShare = 1e-10;

    // The robust loss of Gaussian residuals is over three quarters of their variance. That of residuals with bursts is less.
    private const double BurstsBelow = 0.75;

    private const int LeastSamplesPerTerm = 2;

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

    /// <summary>Whether the series has shocks to explain, and samples to spare for one more term and its MA term.</summary>
    public bool CanGrowOn(WeightedSeries series) =>
        Variance >= NoiselessShare * series.MeanSquare && series.Count >= LeastSamplesPerTerm * (Terms.Length + 2);

    /// <summary>
    /// The fit with one more term, which comes last. Centring turns β·x[t−i]·e[t−j] into β·(x[t−i] − mean)·e[t−j] + β·mean·e[t−j],
    /// so a bilinear term brings that MA term with it.
    /// </summary>
    public TermFit With(WeightedSeries series, ModelTerm term)
    {
        ModelTerm[] terms = [.. Terms.Union([LevelShift.Absorber(term), term])];
        var start = new TermFit(terms, StartFor(terms), Variance);
        return term.IsBilinear ? start.RobustlyRefitted(series) : start.Refitted(series);
    }

    /// <summary>The fit with only some of its terms.</summary>
    public TermFit Only(WeightedSeries series, ModelTerm[] terms)
    {
        var start = new TermFit(terms, StartFor(terms), Variance);
        return start.Refitted(series);
    }

    /// <summary>How much better than another this fit is, in nats a sample.</summary>
    public double GainOver(TermFit other) => 0.5 * Math.Log(other.Variance / Variance);

    private TermFit Refitted(WeightedSeries series) => Minimised(series, new WeightedResiduals(series, Terms));

    /// <summary>
    /// Bursts in the residuals riddle the sum of squares of a bilinear model with local minima, so a robust fit leads the way to the
    /// least-squares one.
    /// </summary>
    private TermFit RobustlyRefitted(WeightedSeries series)
    {
        var robust = Robust(series);
        var fit = robust.Refitted(series);
        if (robust.Variance >= BurstsBelow * fit.Variance)
        {
            return fit;
        }

        // Bursts are left. The second way starts from the smaller scale of the robust fit, and bounds the say of each sample.
        var problem = new WeightedResiduals(series, Terms, Math.Sqrt(robust.Variance));
        var bounded = this with { Coefficients = new ClippedStart(problem, series.Conditioning).From(robust.Coefficients) };
        var second = bounded.Refitted(series);
        return second.Variance < fit.Variance ? second : fit;
    }

    /// <summary>Its variance is the mean of the robust loss.</summary>
    private TermFit Robust(WeightedSeries series) => Minimised(series, new WeightedResiduals(series, Terms, Math.Sqrt(Variance)));

    private TermFit Minimised(WeightedSeries series, WeightedResiduals problem)
    {
        var (coefficients, _) = Marquardt.Minimise(problem, Coefficients, MostSteps);
        var residuals = new double[series.Length];
        problem.Residuals(coefficients, residuals);
        return new TermFit(Terms, coefficients, series.VarianceOf(residuals));
    }

    /// <summary>This fit's coefficients for the terms that it has, and zero for the others.</summary>
    private double[] StartFor(ModelTerm[] terms) =>
        [.. terms.Select(term => Coefficients.ElementAtOrDefault(Array.IndexOf(Terms, term)))];
}
