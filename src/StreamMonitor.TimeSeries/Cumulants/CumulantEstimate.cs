using System.Buffers;

namespace StreamMonitor.TimeSeries.Cumulants;

/// <summary>
/// Sample cumulants. With y = x − mean, R(s) = (1/N) Σ y[t]·y[t+s] and C(τ1,τ2) = (1/N) Σ y[t]·y[t+τ1]·y[t+τ2],
/// each over the t whose indices all exist. The divisor is always N.
/// </summary>
public sealed class CumulantEstimate
{
    // The pool would hold on to the copy of a long recording.
    private const int LongestPooled = 1 << 16;

    private readonly LagSums _sums;

    internal CumulantEstimate(LagSums centredSums, int count, double mean)
    {
        _sums = centredSums;
        Count = count;
        Mean = mean;
    }

    /// <summary>N, the number of samples.</summary>
    public int Count { get; }

    /// <summary>The sample mean, which is taken off before any product is formed.</summary>
    public double Mean { get; }

    /// <summary>The largest distance between the times of one product.</summary>
    public int MaxLag => _sums.MaxLag;

    /// <summary>N times the cumulants.</summary>
    internal LagSums Sums => _sums;

    /// <summary>Estimates the cumulants of a whole series, for lags up to <paramref name="maxLag"/> (at most 2048).</summary>
    /// <exception cref="ArgumentException">The series is empty, or holds NaN or infinity.</exception>
    public static CumulantEstimate Of(ReadOnlySpan<double> series, int maxLag)
    {
        var sums = new LagSums(maxLag);
        bool isPooled = series.Length <= LongestPooled;
        double[] y = isPooled ? ArrayPool<double>.Shared.Rent(series.Length) : new double[series.Length];
        try
        {
            double mean = Series.Centre(series, y);
            if (!double.IsFinite(mean))
            {
                throw new ArgumentException("The series must have at least one value, and only finite ones.", nameof(series));
            }

            sums.Add(y.AsSpan(0, series.Length));
            return new CumulantEstimate(sums, series.Length, mean);
        }
        finally
        {
            if (isPooled)
            {
                ArrayPool<double>.Shared.Return(y);
            }
        }
    }

    /// <summary>R(s), for |s| ≤ <see cref="MaxLag"/>.</summary>
    public double Covariance(int lag)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Math.Abs(lag), MaxLag, nameof(lag));
        return _sums.Second[Math.Abs(lag)] / Count;
    }

    /// <summary>C(τ1,τ2), where the times 0, τ1 and τ2 span at most <see cref="MaxLag"/>.</summary>
    public double Third(int lag1, int lag2)
    {
        int earliest = Math.Min(0, Math.Min(lag1, lag2));
        int latest = Math.Max(0, Math.Max(lag1, lag2));
        int between = lag1 + lag2 - earliest - latest;
        ArgumentOutOfRangeException.ThrowIfGreaterThan((long)latest - earliest, MaxLag, "the span of the lags");
        return _sums.Third[LagSums.Index(between - earliest, latest - earliest)] / Count;
    }
}
