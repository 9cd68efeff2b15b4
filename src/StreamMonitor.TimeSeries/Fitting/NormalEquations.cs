using System.Runtime.CompilerServices;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Least squares from the lower triangle of a row-major matrix of sums of products, whose last variable is the one to predict.
/// By Cholesky's method, written out because the monitor solves one for every block and may not allocate.
/// </summary>
internal static class NormalEquations
{
    /// <summary>
    /// Overwrites the sums with their factor, writes the coefficients, and returns the root of the residual sum of squares.
    /// Returns 0, and writes no coefficient, if a variable is a combination of those before it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Solve(Span<double> sums, int size, Span<double> coefficients)
    {
        // Each entry of a row waits for the one before, and would wait far longer for a division.
        Span<double> inverses = stackalloc double[size];
        for (int i = 0; i < size; i++)
        {
            var row = sums.Slice(i * size, i + 1);
            for (int j = 0; j <= i; j++)
            {
                var above = sums.Slice(j * size, j + 1);
                double sum = row[j];
                for (int k = 0; k < j; k++)
                {
                    sum -= row[k] * above[k];
                }

                if (i == j && !(sum > 0))
                {
                    return 0;
                }

                row[j] = i == j ? Math.Sqrt(sum) : sum * inverses[j];
            }

            inverses[i] = 1 / row[i];
        }

        var last = sums[((size - 1) * size)..];
        for (int i = size - 2; i >= 0; i--)
        {
            double sum = last[i];
            for (int k = i + 1; k < size - 1; k++)
            {
                sum -= sums[(k * size) + i] * coefficients[k];
            }

            coefficients[i] = sum * inverses[i];
        }

        return last[size - 1];
    }

    /// <summary>The sums of products of the columns.</summary>
    public static double[] Of(IReadOnlyList<double[]> columns)
    {
        var sums = new double[columns.Count * columns.Count];
        for (int i = 0; i < columns.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                sums[(i * columns.Count) + j] = VectorSums.Dot(columns[i], columns[j]);
            }
        }

        return sums;
    }
}
