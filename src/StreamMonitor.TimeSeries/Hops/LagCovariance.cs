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

    public void Clear() => Array.Clear(_entries);

    /// <summary>G ← G + weight · other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(LagCovariance other, double weight)
    {
        var own = MemoryMarshal.Cast<double, Vector<double>>(_entries.AsSpan());
        var added = MemoryMarshal.Cast<double, Vector<double>>(other._entries.AsSpan());
        for (int v = 0; v < own.Length; v++)
        {
            own[v] += weight * added[v];
        }
    }

    /// <summary>Sets G to the covariance of some rows, each lag about its own mean.</summary>
    /// <param name="x">The row that starts at t holds x[t] to x[t + p].</param>
    /// <param name="scored">The rows to use.</param>
    /// <param name="noise">The variance of white noise to add, which keeps G positive definite.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(ReadOnlySpan<double> x, ScoredRows scored, double noise)
    {
        Clear();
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

    /// <summary>Writes the filter of least squares, and returns its residual variance. That is 0 if G is singular.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(Span<double> filter)
    {
        // The upper triangle, with each row padded to whole vectors.
        int stride = Padded(Size);
        Span<double> upper = stackalloc double[Size * stride];
        for (int i = 0; i < Size; i++)
        {
            var row = Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                upper[(j * stride) + i] = row[j];
            }
        }

        filter.Clear();
        filter[order] = 1;
        if (!TryEliminate(upper, stride))
        {
            return 0;
        }

        for (int i = order - 1; i >= 0; i--)
        {
            var row = upper.Slice(i * stride, Size);
            double sum = 0;
            for (int j = order; j > i; j--)
            {
                sum += row[j] * filter[j];
            }

            filter[i] = -sum * row[i];
        }

        return Math.Max(0, upper[(order * stride) + order]);
    }

    /// <summary>
    /// Gaussian elimination, which leaves the inverse of each pivot on the diagonal, and the residual variance in its last place. It
    /// subtracts whole vectors, and so takes a third of the time of Cholesky's method at this size.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEliminate(Span<double> upper, int stride)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(upper);
        int width = stride / Vector<double>.Count;
        for (int k = 0; k < order; k++)
        {
            double pivot = upper[(k * stride) + k];
            if (!(pivot > 0))
            {
                return false;
            }

            double inverse = 1 / pivot;
            var pivotRow = vectors.Slice(k * width, width);
            for (int i = k + 1; i < Size; i++)
            {
                var factor = new Vector<double>(-upper[(k * stride) + i] * inverse);
                var row = vectors.Slice(i * width, width);
                for (int v = i / Vector<double>.Count; v < row.Length; v++)
                {
                    row[v] = Vector.MultiplyAddEstimate(factor, pivotRow[v], row[v]);
                }
            }

            upper[(k * stride) + k] = inverse;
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
