using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamMonitor.TimeSeries.Hops;

/// <summary>
/// The covariance matrix G of (x[t−p], …, x[t−1], x[t]). A filter is the p + 1 weights a, in that order, that turn these into an
/// autoregression's residual, so its last weight is 1. The residual's variance is a′Ga, which needs no pass over the samples.
/// </summary>
/// <param name="order">p.</param>
internal sealed class LagCovariance(int order)
{
    // The lower triangle, row by row, and then zeros up to a whole vector.
    private readonly double[] _entries = new double[Padded((order + 1) * (order + 2) / 2)];

    private int Size => order + 1;

    /// <summary>
    /// G ← Σ weights[k] · parts[k]. All parts are read side by side. Among thousands of streams they are seldom in the cache, and the
    /// waits for memory then overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetToSum(ReadOnlySpan<LagCovariance> parts, ReadOnlySpan<double> weights)
    {
        for (int at = 0; at < _entries.Length; at += Vector<double>.Count)
        {
            var sum = Vector<double>.Zero;
            for (int k = 0; k < parts.Length; k++)
            {
                sum += weights[k] * new Vector<double>(parts[k]._entries, at);
            }

            sum.CopyTo(_entries, at);
        }
    }

    /// <summary>Sets G to the covariance of some rows, each lag about its own mean.</summary>
    /// <param name="x">The row that starts at t holds x[t] to x[t + p].</param>
    /// <param name="scored">The rows to use.</param>
    /// <param name="noise">The variance of white noise to add, which keeps G positive definite.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(ReadOnlySpan<double> x, ScoredRows scored, double noise)
    {
        Array.Clear(_entries);
        Span<double> sums = stackalloc double[Size];
        int rows = 0;
        foreach (var (start, length) in scored.Stretches())
        {
            AddProducts(x.Slice(start, length + order), sums);
            rows += length;
        }

        double perRow = 1.0 / rows;
        for (int i = 0; i < Size; i++)
        {
            var row = Row(i);
            double mean = sums[i] * perRow;
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = (row[j] - (mean * sums[j])) * perRow;
            }

            row[i] += noise;
        }
    }

    /// <summary>a′Ga.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double ResidualVariance(ReadOnlySpan<double> filter)
    {
        double total = 0;
        for (int i = 0; i < Size; i++)
        {
            var row = Row(i);
            double sum = 0.5 * row[i] * filter[i];
            for (int j = 0; j < i; j++)
            {
                sum += row[j] * filter[j];
            }

            total += sum * filter[i];
        }

        return 2 * total;
    }

    /// <summary>The residual variance of the filter of least squares, or 0 if G is singular.</summary>
    public double LeastVariance()
    {
        Span<double> triangle = stackalloc double[Size * Padded(Size)];
        return TryEliminate(triangle) ? Math.Max(0, triangle[(order * Padded(Size)) + order]) : 0;
    }

    /// <summary>Writes the filter of least squares. If G is singular, that is the filter which predicts nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> filter)
    {
        int stride = Padded(Size);
        Span<double> triangle = stackalloc double[Size * stride];
        filter.Clear();
        filter[order] = 1;
        if (!TryEliminate(triangle))
        {
            return;
        }

        for (int i = order - 1; i >= 0; i--)
        {
            var row = triangle.Slice(i * stride, Size);
            double sum = 0;
            for (int j = order; j > i; j--)
            {
                sum += row[j] * filter[j];
            }

            filter[i] = -sum * row[i];
        }
    }

    /// <summary>
    /// Gaussian elimination on the upper triangle of G, with each row padded to whole vectors. It leaves the inverse of each pivot on
    /// the diagonal, and the residual variance in the last place. Unlike Cholesky's method, it subtracts whole vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEliminate(Span<double> upper)
    {
        int size = Size;
        int stride = Padded(size);
        int next = 0;
        for (int i = 0; i < size; i++)
        {
            int at = i;
            foreach (double entry in _entries.AsSpan(next, i + 1))
            {
                upper[at] = entry;
                at += stride;
            }

            next += i + 1;
        }

        var vectors = MemoryMarshal.Cast<double, Vector<double>>(upper);
        int lanes = Vector<double>.Count;
        int width = stride / lanes;
        for (int k = 0; k < size - 1; k++)
        {
            var pivotRow = upper.Slice(k * stride, size);
            if (!(pivotRow[k] > 0))
            {
                return false;
            }

            // One column of vectors at a time, down to the last row that has a part of the triangle in it.
            double inverse = 1 / pivotRow[k];
            for (int v = (k + 1) / lanes; v < width; v++)
            {
                var scaled = vectors[(k * width) + v] * -inverse;
                int at = (k * width) + v;
                foreach (double factor in pivotRow[(k + 1)..Math.Min(size, (v + 1) * lanes)])
                {
                    at += width;
                    vectors[at] = Vector.MultiplyAddEstimate(new Vector<double>(factor), scaled, vectors[at]);
                }
            }

            pivotRow[k] = inverse;
        }

        return true;
    }

    private static int Padded(int length) => (length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    private Span<double> Row(int i) => _entries.AsSpan(i * (i + 1) / 2, i + 1);

    /// <summary>Along a diagonal of G, each sum differs from the one before by one product at either end of the stretch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProducts(ReadOnlySpan<double> x, Span<double> sums)
    {
        int rows = x.Length - order;
        var head = x[..Size];
        var tail = x[rows..];
        Span<double> products = stackalloc double[Size];
        VectorSums.LaggedDots(x, rows, products);
        for (int lag = 0; lag < Size; lag++)
        {
            double sum = products[lag];
            int at = lag * (lag + 1) / 2;
            _entries[at] += sum;
            for (int i = lag; i < order; i++)
            {
                sum += (tail[i] * tail[i - lag]) - (head[i] * head[i - lag]);
                at += i + 2;
                _entries[at] += sum;
            }
        }

        double total = VectorSums.Sum(x[..rows]);
        sums[0] += total;
        for (int i = 0; i < order; i++)
        {
            total += tail[i] - head[i];
            sums[i + 1] += total;
        }
    }
}
