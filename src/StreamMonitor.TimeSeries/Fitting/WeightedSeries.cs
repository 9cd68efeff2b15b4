using System.Numerics.Tensors;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// A series to be fitted, and the weight by which each residual is multiplied. A sample of weight 0 is only conditioned on.
/// The values are kept in units of the largest, so that their high powers neither overflow nor vanish.
/// </summary>
internal sealed class WeightedSeries
{
    // A variance is the square of the unit times a small share, and must stay inside the range of a double.
    private const double SmallestUnit = 1e-100;

    // No variance is below this share of the series' mean square, because less is only rounding error.
    private const double SmallestVarianceShare = 1e-13;

    // Stands for the mean square of a series of zeros, whose model must have a positive variance too.
    private const double SmallestMeanSquare = 1e-30;

    private readonly double _unit;

    /// <param name="values">Finite values.</param>
    /// <param name="weights">One for each value, or none if all are 1.</param>
    /// <param name="conditioning">How many leading values get the weight 0. No term's lag may be larger.</param>
    public WeightedSeries(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, int conditioning)
    {
        // A series that is too short is padded with samples of weight 0, so that every lag can be looked up.
        Values = new double[Math.Max(values.Length, conditioning)];
        Weights = new double[Values.Length];
        Conditioning = conditioning;
        double largest = values.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(values));
        _unit = Math.Max(largest, SmallestUnit);
        TensorPrimitives.Divide(values, _unit, Values);

        double squares = 0;
        for (int t = conditioning; t < values.Length; t++)
        {
            Weights[t] = weights.IsEmpty ? 1 : weights[t];
            if (Weights[t] > 0)
            {
                double weighted = Weights[t] * Values[t];
                squares += weighted * weighted;
                Count++;
            }
        }

        MeanSquare = Math.Max(squares / Math.Max(Count, 1), SmallestMeanSquare);
    }

    public double[] Values { get; }

    public double[] Weights { get; }

    public int Conditioning { get; }

    public int Length => Values.Length;

    /// <summary>The number of samples that are scored.</summary>
    public int Count { get; }

    /// <summary>The mean square of the weighted values.</summary>
    public double MeanSquare { get; }

    /// <summary>The mean square of weighted residuals: positive, and infinite if they have exploded.</summary>
    public double VarianceOf(ReadOnlySpan<double> residuals)
    {
        double variance = VectorSums.Dot(residuals, residuals) / Math.Max(Count, 1);
        return double.IsNaN(variance) ? double.PositiveInfinity : Math.Max(variance, SmallestVarianceShare * MeanSquare);
    }

    /// <summary>The model of a fit, in the units in which the series was given.</summary>
    public BilinearModel ModelOf(TermFit fit) =>
        BilinearModel.FromTerms(fit.Terms.Zip(CoefficientsOf(fit)), Math.Min(fit.Variance * _unit * _unit, double.MaxValue));

    /// <summary>The coefficients of a fit, in the units in which the series was given.</summary>
    public double[] CoefficientsOf(TermFit fit) => [.. fit.Terms.Select((term, k) => fit.Coefficients[k] * UnitOf(term))];

    private double UnitOf(ModelTerm term)
    {
        if (term == ModelTerm.Constant)
        {
            return _unit;
        }

        return term.IsBilinear ? 1 / _unit : 1;
    }
}
