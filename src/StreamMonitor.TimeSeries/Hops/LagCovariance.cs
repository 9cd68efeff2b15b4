using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using StreamMonitor.TimeSeries.Fitting;

namespace StreamMonitor.TimeSeries.Hops;

/// <summary>
/// The covariance matrix G of (x[t−p], …, x[t−1], x[t]). A filter is the p + 1 weights a, in that order, that turn these into an
/// autoregression's residual, so its last weight is 1. The residual's variance is a′Ga, which needs no pass over the samples.
/// </summary>
/// <param name="order">p.</param>
internal sealed class LagCovariance(int order)
{
    // The lower triangle, row by row.
    private readonly double[] _entries = new double[(order + 1) * (order + 2) / 2];

    private int Size => order + 1;

    public void Clear() => Array.Clear(_entries);

    /// <summary>G ← G + weight · other.</summary>
    public void Add(LagCovariance other, double weight) => TensorPrimitives.MultiplyAdd(other._entries, weight, _entries, _entries);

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
    public double Solve(Span<double> filter)
    {
        Span<double> square = stackalloc double[Size * Size];
        for (int i = 0; i < Size; i++)
        {
            Row(i).CopyTo(square[(i * Size)..]);
        }

        filter.Clear();
        double root = NormalEquations.Solve(square, Size, filter);
        TensorPrimitives.Negate(filter, filter);
        filter[order] = 1;
        return root * root;
    }

    public void Transfer(StateArchive archive)
    {
        foreach (ref double entry in _entries.AsSpan())
        {
            archive.Finite(ref entry, "a covariance");
        }
    }

    private Span<double> Row(int i) => _entries.AsSpan(i * (i + 1) / 2, i + 1);

    /// <summary>Along a diagonal of G, each sum differs from the one before by one product at either end of the stretch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProducts(ReadOnlySpan<double> x, Span<double> sums)
    {
        int rows = x.Length - order;
        var head = x[..Size];
        var tail = x[rows..];
        for (int lag = 0; lag < Size; lag++)
        {
            double sum = VectorSums.Dot(x[..rows], x[lag..]);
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
