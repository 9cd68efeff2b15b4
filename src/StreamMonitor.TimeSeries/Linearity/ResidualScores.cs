using System.Numerics.Tensors;

namespace StreamMonitor.TimeSeries.Linearity;

/// <summary>
/// The third-order structure left in standardised AR residuals z, which is none for a causal, invertible linear process.
/// With γ = mean z³, s = z² − 1 and q = s − γz, the product series d are, in this order: q[t]·z[t+r] and z[t]·s[t+r]
/// for r = 1..4, then z[t]·z[t+u]·z[t+v] for 0 &lt; u &lt; v ≤ 4. Each scores Σd/√(Σd²), which no single outlier can make large.
/// </summary>
internal sealed class ResidualScores(int capacity)
{
    public const int Lags = 4;
    public const int Count = Lags * (Lags + 3) / 2;

    // Residuals with less than this share of the series' variance are only rounding error.
    private const double RoundingShare = 1e-20;

    // A product series with less variance than this is constant, and scores nothing.
    private const double LeastProductVariance = 1e-12;

    private readonly double[] _z = new double[capacity];
    private readonly double[] _s = new double[capacity];
    private readonly double[] _q = new double[capacity];
    private readonly double[] _sums = new double[Count];
    private int _length;
    private double _skewness;

    /// <summary>The standardised residuals. They may be reordered between calls of <see cref="Compute"/>.</summary>
    public Span<double> Standardised => _z.AsSpan(0, _length);

    public double Skewness => _skewness;

    /// <summary>κ = mean z⁴, once the scores have been computed.</summary>
    public double Kurtosis => 1 + Series.MeanSquare(_s.AsSpan(0, _length));

    /// <summary>False if the residuals are constant, or nothing but the rounding error of a perfectly predictable series.</summary>
    public bool TryLoad(ReadOnlySpan<double> residuals, double seriesVariance)
    {
        _length = residuals.Length;
        var z = Standardised;
        Series.Centre(residuals, z);
        double variance = VectorSums.Dot(z, z) / _length;
        if (_length <= Lags || !(variance > RoundingShare * seriesVariance) || !double.IsNormal(variance))
        {
            return false;
        }

        TensorPrimitives.Multiply(z, 1 / Math.Sqrt(variance), z);
        TensorPrimitives.Multiply(z, z, _s);
        _skewness = VectorSums.Dot(z, _s) / _length;
        return true;
    }

    /// <summary>Writes the scores, and returns Q, the sum of their squares.</summary>
    public double Compute(Span<double> scores)
    {
        var z = Standardised;
        var s = _s.AsSpan(0, _length);
        var q = _q.AsSpan(0, _length);
        TensorPrimitives.Multiply(z, z, s);
        TensorPrimitives.Subtract(s, 1, s);
        TensorPrimitives.MultiplyAdd(z, -_skewness, s, q);
        for (int r = 1; r <= Lags; r++)
        {
            Score(q, z[r..], scores, r - 1);
            Score(z, s[r..], scores, Lags + r - 1);
        }

        int next = 2 * Lags;
        for (int v = 2; v <= Lags; v++)
        {
            // The values of q are no longer needed, so its buffer takes the pairs z[t]·z[t+v].
            TensorPrimitives.Multiply(z[..^v], z[v..], q);
            for (int u = 1; u < v; u++)
            {
                Score(q, z.Slice(u, _length - v), scores, next++);
            }
        }

        return VectorSums.Dot(scores[..Count], scores);
    }

    /// <summary>Q0: the latest sums again, each scored by the variance that it has if the residuals are independent.</summary>
    public double IndependentStatistic()
    {
        static double Squared(double sum, int count, double variance) =>
            variance > LeastProductVariance ? sum * sum / (count * variance) : 0;

        double kurtosis = Kurtosis;
        double total = 0;
        int next = 2 * Lags;
        for (int v = 1; v <= Lags; v++)
        {
            total += Squared(_sums[v - 1], _length - v, kurtosis - 1 - (_skewness * _skewness));
            total += Squared(_sums[Lags + v - 1], _length - v, kurtosis - 1);
            for (int u = 1; u < v; u++)
            {
                total += Squared(_sums[next++], _length - v, 1);
            }
        }

        return total;
    }

    private void Score(ReadOnlySpan<double> earlier, ReadOnlySpan<double> later, Span<double> scores, int index)
    {
        var (sum, squares) = VectorSums.Products(later, earlier);
        _sums[index] = sum;
        scores[index] = squares > 0 ? sum / Math.Sqrt(squares) : 0;
    }
}
