using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamMonitor.TimeSeries.Hops;

/// <summary>
/// Finds what products of an autoregression's last residuals still predict. With u the standardised residuals, and c a copy clipped
/// at ±3, the ten regressors are z = c[t−i]·c[t−j] for 1 ≤ i ≤ j ≤ 4, each less its mean.
/// </summary>
internal static class ResidualProducts
{
    public const int Count = Lags * (Lags + 1) / 2;

    private const int Lags = 4;
    private const float Clip = 3;

    // A regressor is used if its sum lies three standard errors from zero.
    private const double LeastSquaredScore = 9;

    /// <summary>
    /// Filters a hop, and returns the share of the residuals' variance that is left by the regressors which earlier hops support.
    /// </summary>
    /// <param name="hop">The samples.</param>
    /// <param name="filter">See <see cref="LagCovariance"/>.</param>
    /// <param name="earlier">The sums of the earlier hops, for each regressor.</param>
    /// <param name="own">Receives the sums of this hop.</param>
    public static double Measure(SampleHop hop, ReadOnlySpan<double> filter, ReadOnlySpan<ProductSums> earlier, Span<ProductSums> own)
    {
        Span<float> u = stackalloc float[SampleHop.Length];
        Filter(hop.Values, filter, u);
        if (!TryStandardise(u, hop.Scored))
        {
            own.Clear();
            return 1;
        }

        // The zeros in front stand for the residuals before the hop.
        Span<float> clipped = stackalloc float[Lags + SampleHop.Length];
        ClipInto(u, clipped[Lags..]);
        float meanSquare = Sums(clipped[Lags..]).Squares / hop.Scored.Count;

        Span<float> left = stackalloc float[SampleHop.Length];
        u.CopyTo(left);
        bool hasSubtracted = false;
        int k = 0;
        for (int i = 1; i <= Lags; i++)
        {
            for (int j = i; j <= Lags; j++)
            {
                var first = clipped.Slice(Lags - i, SampleHop.Length);
                var second = clipped.Slice(Lags - j, SampleHop.Length);
                float mean = i == j ? meanSquare : 0;
                own[k] = SumsOf(u, first, second, mean);
                if (earlier[k].Cross * earlier[k].Cross > LeastSquaredScore * earlier[k].CrossSquares)
                {
                    Subtract(left, earlier[k].Cross / earlier[k].Squares, first, second, mean);
                    hasSubtracted = true;
                }

                k++;
            }
        }

        if (!hasSubtracted)
        {
            return 1;
        }

        ZeroUnscored(left, hop.Scored);
        return Sums(left).Squares / hop.Scored.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Filter(ReadOnlySpan<float> x, ReadOnlySpan<double> filter, Span<float> residuals)
    {
        Span<float> weights = stackalloc float[filter.Length];
        TensorPrimitives.ConvertTruncating(filter, weights);

        // Four vectors at a time, so that no addition waits for the one before.
        int lanes = Vector<float>.Count;
        var output = MemoryMarshal.Cast<float, Vector<float>>(residuals);
        for (int v = 0; v < output.Length; v += 4)
        {
            Vector<float> s0 = default, s1 = default, s2 = default, s3 = default;
            for (int i = 0; i < weights.Length; i++)
            {
                var weight = new Vector<float>(weights[i]);
                var input = MemoryMarshal.Cast<float, Vector<float>>(x.Slice((v * lanes) + i, 4 * lanes));
                s0 = Vector.MultiplyAddEstimate(weight, input[0], s0);
                s1 = Vector.MultiplyAddEstimate(weight, input[1], s1);
                s2 = Vector.MultiplyAddEstimate(weight, input[2], s2);
                s3 = Vector.MultiplyAddEstimate(weight, input[3], s3);
            }

            output[v] = s0;
            output[v + 1] = s1;
            output[v + 2] = s2;
            output[v + 3] = s3;
        }
    }

    /// <summary>Gives the scored residuals a mean of 0 and a variance of 1, and sets the others to 0. Fails if all are equal.</summary>
    private static bool TryStandardise(Span<float> u, ScoredRows scored)
    {
        ZeroUnscored(u, scored);
        TensorPrimitives.Subtract(u, Sums(u).Sum / scored.Count, u);
        ZeroUnscored(u, scored);

        float variance = Sums(u).Squares / scored.Count;
        if (!float.IsNormal(variance))
        {
            return false;
        }

        TensorPrimitives.Multiply(u, 1 / MathF.Sqrt(variance), u);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ClipInto(ReadOnlySpan<float> values, Span<float> clipped)
    {
        var input = MemoryMarshal.Cast<float, Vector<float>>(values);
        var output = MemoryMarshal.Cast<float, Vector<float>>(clipped);
        for (int v = 0; v < input.Length; v++)
        {
            output[v] = Vector.ClampNative(input[v], new Vector<float>(-Clip), new Vector<float>(Clip));
        }
    }

    private static void ZeroUnscored(Span<float> values, ScoredRows scored)
    {
        if (scored.Count == SampleHop.Length)
        {
            return;
        }

        for (int t = 0; t < values.Length; t++)
        {
            if (!scored.Contains(t))
            {
                values[t] = 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Sum, float Squares) Sums(ReadOnlySpan<float> values)
    {
        Vector<float> sum = default, squares = default;
        foreach (var vector in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            sum += vector;
            squares += vector * vector;
        }

        return (Vector.Sum(sum), Vector.Sum(squares));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ProductSums SumsOf(ReadOnlySpan<float> u, ReadOnlySpan<float> first, ReadOnlySpan<float> second, float mean)
    {
        var us = MemoryMarshal.Cast<float, Vector<float>>(u);
        var firsts = MemoryMarshal.Cast<float, Vector<float>>(first)[..us.Length];
        var seconds = MemoryMarshal.Cast<float, Vector<float>>(second)[..us.Length];
        var offset = new Vector<float>(-mean);

        // Two vectors at a time, so that no addition waits for the one before.
        Vector<float> cross0 = default, cross1 = default, squares0 = default, squares1 = default, both0 = default, both1 = default;
        for (int v = 0; v < us.Length - 1; v += 2)
        {
            var z0 = Vector.MultiplyAddEstimate(firsts[v], seconds[v], offset);
            var z1 = Vector.MultiplyAddEstimate(firsts[v + 1], seconds[v + 1], offset);
            var uz0 = us[v] * z0;
            var uz1 = us[v + 1] * z1;
            cross0 += uz0;
            cross1 += uz1;
            squares0 = Vector.MultiplyAddEstimate(z0, z0, squares0);
            squares1 = Vector.MultiplyAddEstimate(z1, z1, squares1);
            both0 = Vector.MultiplyAddEstimate(uz0, uz0, both0);
            both1 = Vector.MultiplyAddEstimate(uz1, uz1, both1);
        }

        return new ProductSums(Vector.Sum(cross0 + cross1), Vector.Sum(squares0 + squares1), Vector.Sum(both0 + both1));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Subtract(Span<float> left, float coefficient, ReadOnlySpan<float> first, ReadOnlySpan<float> second, float mean)
    {
        var lefts = MemoryMarshal.Cast<float, Vector<float>>(left);
        var firsts = MemoryMarshal.Cast<float, Vector<float>>(first);
        var seconds = MemoryMarshal.Cast<float, Vector<float>>(second);
        for (int v = 0; v < lefts.Length; v++)
        {
            lefts[v] -= coefficient * ((firsts[v] * seconds[v]) - new Vector<float>(mean));
        }
    }
}

/// <summary>The sums of one regressor z with the residuals u.</summary>
/// <param name="Cross">Σ u·z.</param>
/// <param name="Squares">Σ z².</param>
/// <param name="CrossSquares">Σ (u·z)².</param>
internal readonly record struct ProductSums(float Cross, float Squares, float CrossSquares)
{
    // Standardised and clipped values keep the sums of a hop far below this.
    private const float Largest = 1e6f;

    /// <summary>Whether some hop could have these sums. By Cauchy and Schwarz, (Σ u·z)² is at most Σ u² · Σ z².</summary>
    public bool IsPossible => Squares is >= 0 and <= Largest && CrossSquares is >= 0 and <= Largest && Cross * Cross <= Largest * Squares;

    public static ProductSums operator +(ProductSums a, ProductSums b) =>
        new(a.Cross + b.Cross, a.Squares + b.Squares, a.CrossSquares + b.CrossSquares);
}
