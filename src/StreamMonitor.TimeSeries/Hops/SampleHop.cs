using System.Numerics.Tensors;

namespace StreamMonitor.TimeSeries.Hops;

/// <summary>
/// A finished hop with its lead-in, its covariance and its own best autoregression. The samples are kept standardised and in single
/// precision. Everything is measured from those, so a snapshot needs nothing else.
/// </summary>
/// <param name="order">The order of the autoregressions, which is also the length of the lead-in.</param>
internal sealed class SampleHop(int order)
{
    public const int Length = 512;

    /// <summary>No sample may be larger, so that sums of products stay finite.</summary>
    public const double LargestValue = 1e100;

    /// <summary>
    /// Every model is charged for white noise with this share of the hop's variance. The rounding errors of a pure sine would
    /// otherwise pass for structure.
    /// </summary>
    public const double NoiseFloor = 1e-10;

    /// <summary>A hop that gaps have left with fewer scored samples than this gives too poor a fit to be of use.</summary>
    public const int LeastScored = 128;

    private const double LeastDeviation = 1e-100;

    private readonly float[] _values = new float[order + Length];
    private ScoredRows _scored;
    private double _mean;
    private double _deviation;

    public double Mean => _mean;

    /// <summary>The standard deviation of the samples.</summary>
    public double Deviation => _deviation;

    /// <summary>The lead-in and then the hop, less <see cref="Mean"/> and divided by <see cref="Deviation"/>.</summary>
    public ReadOnlySpan<float> Values => _values;

    /// <summary>Which samples of the hop are scored. The lead-in does not count.</summary>
    public ScoredRows Scored => _scored;

    /// <summary>The covariance of <see cref="Values"/>.</summary>
    public LagCovariance Covariance { get; } = new(order);

    /// <summary>The residual variance of the hop's own least-squares autoregression, on the scale of <see cref="Values"/>.</summary>
    public double OwnVariance { get; private set; }

    /// <summary>The score of the hop's own autoregression.</summary>
    public double OwnScore => Score(OwnVariance);

    /// <summary>Takes a full buffer. Returns false, and stays as it was, if that is constant or has too few scored samples.</summary>
    public bool TryLoad(HopBuffer buffer)
    {
        var samples = buffer.Samples;
        Span<double> centred = stackalloc double[samples.Length];
        double mean = VectorSums.Sum(samples) / samples.Length;
        TensorPrimitives.Subtract(samples, mean, centred);
        double deviation = Math.Sqrt(VectorSums.Dot(centred, centred) / samples.Length);
        if (buffer.Scored.Count < LeastScored || deviation < LeastDeviation)
        {
            return false;
        }

        _mean = mean;
        _deviation = deviation;
        _scored = buffer.Scored;
        TensorPrimitives.Multiply(centred, 1 / deviation, centred);
        TensorPrimitives.ConvertTruncating<double, float>(centred, _values);
        Measure(room: centred);
        return true;
    }

    /// <summary>Writes the lead-in and the hop in the stream's units, less some mean.</summary>
    public void CopyCentred(double mean, Span<double> centred)
    {
        TensorPrimitives.ConvertTruncating<float, double>(_values, centred);
        TensorPrimitives.Multiply(centred, _deviation, centred);
        TensorPrimitives.Add(centred, _mean - mean, centred);
    }

    /// <summary>The logarithm of a residual's standard deviation in the stream's units, from its variance on the hop's scale.</summary>
    public double Score(double variance) => Math.Log(_deviation * Math.Sqrt(Math.Max(variance, NoiseFloor)));

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _mean);
        archive.Value(ref _deviation);
        archive.Value(ref _scored);
        archive.Values<float>(_values);
        if (!archive.IsRestoring)
        {
            return;
        }

        archive.Require(Math.Abs(_mean) <= LargestValue && _deviation is >= LeastDeviation and <= 2 * LargestValue, "a hop's level");
        archive.Require(_scored.Count >= LeastScored, "a hop's length");

        // No standardised value can exceed the root of their number.
        archive.Require(Array.TrueForAll(_values, value => Math.Abs(value) <= Length), "a hop's sample");
        Measure(room: stackalloc double[_values.Length]);
    }

    private void Measure(Span<double> room)
    {
        TensorPrimitives.ConvertTruncating<float, double>(_values, room);
        Covariance.Measure(room, _scored, NoiseFloor);
        OwnVariance = Math.Max(NoiseFloor, Covariance.LeastVariance());
    }
}
