using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamMonitor.TimeSeries;

/// <summary>
/// Sums whose rounding depends on the values alone. TensorPrimitives splits a sum by memory alignment,
/// so the same stream could round differently from one run to the next.
/// The loops are optimised at their first call, because a short run would otherwise spend much of its time in unoptimised vectors.
/// </summary>
internal static class VectorSums
{
    /// <summary>Σ x[i].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Sum(ReadOnlySpan<double> x)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(x);
        Vector<double> s0 = default, s1 = default, s2 = default, s3 = default;
        var rest = vectors;
        for (; rest.Length >= 4; rest = rest[4..])
        {
            (s0, s1, s2, s3) = (s0 + rest[0], s1 + rest[1], s2 + rest[2], s3 + rest[3]);
        }

        foreach (var vector in rest)
        {
            s0 += vector;
        }

        double sum = Vector.Sum(s0 + s1 + (s2 + s3));
        foreach (double value in x[(vectors.Length * Vector<double>.Count)..])
        {
            sum += value;
        }

        return sum;
    }

    /// <summary>Σ x[i]·y[i], over the length of <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        y = y[..x.Length];
        Vector<double> s0 = default, s1 = default, s2 = default, s3 = default;
        int t = 0, lanes = Vector<double>.Count;
        for (; t <= x.Length - (4 * lanes); t += 4 * lanes)
        {
            s0 = Vector.MultiplyAddEstimate(At(x, t), At(y, t), s0);
            s1 = Vector.MultiplyAddEstimate(At(x, t, 1), At(y, t, 1), s1);
            s2 = Vector.MultiplyAddEstimate(At(x, t, 2), At(y, t, 2), s2);
            s3 = Vector.MultiplyAddEstimate(At(x, t, 3), At(y, t, 3), s3);
        }

        for (; t <= x.Length - lanes; t += lanes)
        {
            s0 = Vector.MultiplyAddEstimate(At(x, t), At(y, t), s0);
        }

        double sum = Vector.Sum(s0 + s1 + (s2 + s3));
        for (; t < x.Length; t++)
        {
            sum += x[t] * y[t];
        }

        return sum;
    }

    /// <summary>Σ x[i]·x[i + lag] over the first <paramref name="count"/> values of i, for each lag that the result has room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void LaggedDots(ReadOnlySpan<double> x, int count, Span<double> sums)
    {
        const int Group = 8;

        x = x[..(count + sums.Length - 1)];
        int lanes = Vector<double>.Count;
        int whole = count - (count % lanes);
        int lag = 0;

        // Eight lags at a time share each load of x[i].
        for (; lag + Group <= sums.Length; lag += Group)
        {
            Vector<double> s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
            var later = x[lag..];
            for (nint t = 0; t < whole; t += lanes)
            {
                var first = At(x, t);
                s0 = Vector.MultiplyAddEstimate(first, At(later, t), s0);
                s1 = Vector.MultiplyAddEstimate(first, At(later, t + 1), s1);
                s2 = Vector.MultiplyAddEstimate(first, At(later, t + 2), s2);
                s3 = Vector.MultiplyAddEstimate(first, At(later, t + 3), s3);
                s4 = Vector.MultiplyAddEstimate(first, At(later, t + 4), s4);
                s5 = Vector.MultiplyAddEstimate(first, At(later, t + 5), s5);
                s6 = Vector.MultiplyAddEstimate(first, At(later, t + 6), s6);
                s7 = Vector.MultiplyAddEstimate(first, At(later, t + 7), s7);
            }

            ReadOnlySpan<Vector<double>> totals = [s0, s1, s2, s3, s4, s5, s6, s7];
            for (int k = 0; k < Group; k++)
            {
                double rest = whole == count ? 0 : Dot(x[whole..count], later[(whole + k)..]);
                sums[lag + k] = Vector.Sum(totals[k]) + rest;
            }
        }

        for (; lag < sums.Length; lag++)
        {
            sums[lag] = Dot(x[..count], x[lag..]);
        }
    }

    /// <summary>Σ d and Σ d² for d = x[i]·y[i], over the length of <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Sum, double Squares) Products(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        y = y[..x.Length];
        Vector<double> sum0 = default, sum1 = default, squares0 = default, squares1 = default;
        int t = 0, lanes = Vector<double>.Count;
        for (; t <= x.Length - (2 * lanes); t += 2 * lanes)
        {
            Vector<double> d0 = At(x, t) * At(y, t), d1 = At(x, t, 1) * At(y, t, 1);
            (sum0, squares0) = (sum0 + d0, squares0 + (d0 * d0));
            (sum1, squares1) = (sum1 + d1, squares1 + (d1 * d1));
        }

        (double sum, double squares) = (Vector.Sum(sum0 + sum1), Vector.Sum(squares0 + squares1));
        for (; t < x.Length; t++)
        {
            double d = x[t] * y[t];
            (sum, squares) = (sum + d, squares + (d * d));
        }

        return (sum, squares);
    }

    /// <summary>Σ x[i]·y[i] and Σ (x[i]² + y[i]²), over the length of <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Cross, double Energy) CrossAndEnergy(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        y = y[..x.Length];
        Vector<double> xy0 = default, xy1 = default, xx0 = default, xx1 = default, yy0 = default, yy1 = default;
        int t = 0, lanes = Vector<double>.Count;
        for (; t <= x.Length - (2 * lanes); t += 2 * lanes)
        {
            Vector<double> x0 = At(x, t), y0 = At(y, t), x1 = At(x, t, 1), y1 = At(y, t, 1);
            (xy0, xy1) = (Vector.MultiplyAddEstimate(x0, y0, xy0), Vector.MultiplyAddEstimate(x1, y1, xy1));
            (xx0, xx1) = (Vector.MultiplyAddEstimate(x0, x0, xx0), Vector.MultiplyAddEstimate(x1, x1, xx1));
            (yy0, yy1) = (Vector.MultiplyAddEstimate(y0, y0, yy0), Vector.MultiplyAddEstimate(y1, y1, yy1));
        }

        (double cross, double energy) = (Vector.Sum(xy0 + xy1), Vector.Sum(xx0 + xx1 + (yy0 + yy1)));
        for (; t < x.Length; t++)
        {
            (cross, energy) = (cross + (x[t] * y[t]), energy + ((x[t] * x[t]) + (y[t] * y[t])));
        }

        return (cross, energy);
    }

    /// <summary>Σ a[i]·conj(b[i]) over the length of a, for complex numbers whose parts are kept apart.</summary>
    public static Complex DotConjugate(
        ReadOnlySpan<double> aReal, ReadOnlySpan<double> aImaginary, ReadOnlySpan<double> bReal, ReadOnlySpan<double> bImaginary) =>
        new(Dot(aReal, bReal) + Dot(aImaginary, bImaginary), Dot(aImaginary, bReal) - Dot(aReal, bImaginary));

    /// <summary>The vector that starts so many vectors after element t. The loops above have checked the bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> At(ReadOnlySpan<double> x, nint t, int vectors = 0) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(x), (nuint)(t + (vectors * Vector<double>.Count)));
}
