using System.Numerics.Tensors;

namespace StreamMonitor.TimeSeries;

/// <summary>The checks and second-order sums that the batch methods have in common.</summary>
internal static class Series
{
    // Sixth powers of the values, summed, must stay inside the range of a double.
    private const double LargestValue = 1e40;

    // Lag products are summed over this many values at a time, which stay in the cache while every lag passes over them.
    private const int Chunk = 2048;

    /// <summary>Returns max − min.</summary>
    /// <exception cref="UnsuitableSeriesException">The length is out of bounds, or the series is constant, broken or extreme.</exception>
    public static double Check(ReadOnlySpan<double> series, int shortest, int longest = int.MaxValue)
    {
        if (series.Length < shortest)
        {
            throw new UnsuitableSeriesException(
                $"the series is too short: it has {series.Length} values, and this needs at least {shortest}");
        }

        if (series.Length > longest)
        {
            throw new UnsuitableSeriesException($"the series is too long: it has {series.Length} values, and this takes at most {longest}");
        }

        double min = TensorPrimitives.Min(series);
        double max = TensorPrimitives.Max(series);
        if (!double.IsFinite(min) || !double.IsFinite(max))
        {
            throw new UnsuitableSeriesException("the series has gaps: it holds NaN or infinity");
        }

        if (min == max)
        {
            throw new UnsuitableSeriesException("the series is constant");
        }

        if (Math.Max(-min, max) > LargestValue)
        {
            throw new UnsuitableSeriesException("the series has values beyond ±1e40; rescale it");
        }

        if (max - min < 1 / LargestValue)
        {
            throw new UnsuitableSeriesException("the series varies by less than 1e-40; rescale it");
        }

        return max - min;
    }

    /// <summary>Writes x − mean and returns the mean. The second pass recovers what a huge offset costs the first.</summary>
    public static double Centre(ReadOnlySpan<double> series, Span<double> centred)
    {
        centred = centred[..series.Length];
        double mean = VectorSums.Sum(series) / series.Length;
        TensorPrimitives.Subtract(series, mean, centred);
        double remainder = VectorSums.Sum(centred) / series.Length;
        TensorPrimitives.Subtract(centred, remainder, centred);
        return mean + remainder;
    }

    /// <summary>x − mean.</summary>
    public static double[] Centred(ReadOnlySpan<double> series)
    {
        double[] y = GC.AllocateUninitializedArray<double>(series.Length);
        Centre(series, y);
        return y;
    }

    public static double MeanSquare(ReadOnlySpan<double> y) => VectorSums.Dot(y, y) / y.Length;

    /// <summary>Σ a[t]·b[t+lag] for each lag from first to last, over the t whose indices both exist.</summary>
    public static double[] LagProducts(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int first, int last)
    {
        var sums = new double[last - first + 1];
        for (int start = 0; start < a.Length; start += Chunk)
        {
            for (int lag = first; lag <= last; lag++)
            {
                int from = Math.Max(start, -lag);
                int to = Math.Min(Math.Min(start + Chunk, a.Length), b.Length - lag);
                if (from < to)
                {
                    sums[lag - first] += VectorSums.Dot(a[from..to], b[(from + lag)..]);
                }
            }
        }

        return sums;
    }

    /// <summary>
    /// γ(0) + 2 Σ (1 − h/ℓ)·γ(h) over 0 &lt; h &lt; ℓ, where γ are the autocovariances of d with divisor n. That is the sum of
    /// the squared moving sums of ℓ values, over nℓ, which takes one pass. Centres d in place.
    /// </summary>
    public static double LongRunVariance(Span<double> d, int length, bool circular)
    {
        Centre(d, d);
        int n = d.Length;
        double moving = circular ? VectorSums.Sum(d[^length..]) : 0;
        double squares = 0;
        int steps = circular ? n : n + length;
        for (int t = 0; t < steps; t++)
        {
            double entering = t < n ? d[t] : 0;
            double leaving = 0;
            if (t >= length)
            {
                leaving = d[t - length];
            }
            else if (circular)
            {
                leaving = d[n + t - length];
            }

            moving += entering - leaving;
            squares += moving * moving;
        }

        return squares / n / length;
    }

    /// <summary>⌈n^⅓⌉, also for a perfect cube.</summary>
    public static int BlockLength(int n) => (int)Math.Ceiling(Math.Cbrt(n) - 1e-9);
}
