using System.Buffers;
using System.Numerics.Tensors;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Regression on the derivatives of a model's residuals, at their latest coefficients. For an autoregression these are its
/// weighted regressors. The columns are rented, because a monitor with thousands of streams makes many of these.
/// </summary>
internal sealed class DerivativeRegression : IDisposable
{
    // Raising the diagonal by this share keeps the equations solvable for a pure tone or a constant. It acts like white noise
    // 120 dB below the signal, and so spares the spectrum of any real sensor.
    private const double Ridge = 1e-12;

    private readonly int _length;
    private readonly int _count;
    private readonly double[] _columns;

    // As NormalEquations wants them, with a last row that is filled for each target.
    private readonly double[] _sums;
    private readonly double[] _factor;

    public DerivativeRegression(WeightedResiduals problem)
    {
        _length = problem.Length;
        _count = problem.Terms.Length;
        _columns = ArrayPool<double>.Shared.Rent(_count * _length);
        _sums = new double[Size * Size];
        _factor = new double[_sums.Length];
        for (int i = 0; i < _count; i++)
        {
            problem.Descent(problem.Terms[i], Column(i));
            for (int j = 0; j <= i; j++)
            {
                _sums[(i * Size) + j] = VectorSums.Dot(Column(i), Column(j));
            }

            _sums[(i * Size) + i] *= 1 + Ridge;
        }
    }

    private int Size => _count + 1;

    /// <summary>Subtracts from the target its regression on the columns, and returns the coefficients: zeros if there is none.</summary>
    public double[] Remove(Span<double> target)
    {
        _sums.CopyTo(_factor, 0);
        for (int j = 0; j < _count; j++)
        {
            _factor[(_count * Size) + j] = VectorSums.Dot(target, Column(j));
        }

        // The target's own sum of squares does not affect the coefficients. Doubled, it lets a perfect fit pass as solvable.
        _factor[^1] = 2 * VectorSums.Dot(target, target);
        var coefficients = new double[_count];
        NormalEquations.Solve(_factor, Size, coefficients);
        for (int j = 0; j < _count; j++)
        {
            TensorPrimitives.MultiplyAdd(Column(j), -coefficients[j], target, target);
        }

        return coefficients;
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(_columns);

    private Span<double> Column(int index) => _columns.AsSpan(index * _length, _length);
}
