using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// The residuals r[t] = weight[t]·e[t] of a <see cref="WeightedSeries"/>, with e as in <see cref="ConditionalResiduals"/>.
/// A sample of weight 0 has the shock 0.
/// With a robust scale σ, the squares of the residuals sum to Cauchy's loss 4σ²·Σ ln(1 + (r/2σ)²) instead, and the shocks that
/// later samples see are clipped where r is 3σ, so that they cannot burst.
/// </summary>
internal sealed class WeightedResiduals : ILeastSquares
{
    // Both are in standard deviations. Gaussian shocks are seldom clipped, and lose little efficiency to the loss.
    private const double LossWidth = 2;
    private const double ShockLimit = 3;

    private readonly WeightedSeries _series;
    private readonly double _robustScale;
    private readonly double[] _shocks;

    // Whether each shock depends on the coefficients, which one that is clipped or taken as 0 does not.
    private readonly bool[] _isFree;

    // The lags j at which shocks enter, and for each the factor b[j](t) = θ[j] + Σ β[i,j]·x[t−i] of e[t−j].
    private readonly int[] _shockLags;
    private readonly double[][] _factors;

    // The derivative of each residual by its e.
    private readonly double[] _slopes;

    public WeightedResiduals(WeightedSeries series, ModelTerm[] terms, double robustScale = double.PositiveInfinity)
    {
        _series = series;
        Terms = terms;
        _robustScale = robustScale;
        _shocks = new double[Length];
        _isFree = new bool[Length];
        _shockLags = [.. terms.Select(term => term.ShockLag).Where(lag => lag > 0).Distinct()];
        _factors = [.. _shockLags.Select(_ => new double[Length])];
        _slopes = IsRobust ? new double[Length] : series.Weights;
    }

    public ModelTerm[] Terms { get; }

    public int Length => _series.Length;

    private bool IsRobust => double.IsFinite(_robustScale);

    public void Residuals(double[] w, double[] residuals)
    {
        _series.Values.CopyTo(residuals, 0);
        Array.ForEach(_factors, factor => Array.Clear(factor));
        for (int k = 0; k < Terms.Length; k++)
        {
            var term = Terms[k];
            if (term.ShockLag == 0)
            {
                AddLagged(term.XLag, -w[k], residuals);
            }
            else
            {
                AddLagged(term.XLag, w[k], _factors[Array.IndexOf(_shockLags, term.ShockLag)]);
            }
        }

        RebuildShocks(residuals);
        TensorPrimitives.Multiply(residuals, _series.Weights, residuals);
        if (IsRobust)
        {
            ApplyLoss(residuals);
        }
    }

    /// <remarks>The coefficients must be those of the latest call of <see cref="Residuals"/>.</remarks>
    public void Descent(double[] w, double[] residuals, double[][] columns)
    {
        for (int k = 0; k < Terms.Length; k++)
        {
            Descent(Terms[k], columns[k]);
        }
    }

    /// <summary>Writes −∂r/∂w for one term at the latest coefficients. The term need not be in the model.</summary>
    public void Descent(ModelTerm term, Span<double> column)
    {
        column.Clear();
        AddLagged(term.XLag, 1, column);
        if (term.ShockLag > 0)
        {
            var scored = column[_series.Conditioning..];
            TensorPrimitives.Multiply(scored, Lagged(_shocks, term.ShockLag), scored);
        }

        if (_shockLags.Length > 0)
        {
            FeedBack(column);
        }

        TensorPrimitives.Multiply(column, _slopes, column);
    }

    /// <summary>Adds coefficient·x[t−lag] to the samples after the conditioning. The lag 0 stands for the constant 1.</summary>
    private void AddLagged(int lag, double coefficient, Span<double> sums)
    {
        var scored = sums[_series.Conditioning..];
        if (lag == 0)
        {
            TensorPrimitives.Add(scored, coefficient, scored);
        }
        else
        {
            TensorPrimitives.MultiplyAdd(Lagged(_series.Values, lag), coefficient, scored, scored);
        }
    }

    private ReadOnlySpan<double> Lagged(double[] values, int lag) =>
        values.AsSpan(_series.Conditioning - lag, Length - _series.Conditioning);

    /// <summary>Turns what the constant and the AR terms leave into e, and keeps the shocks that later samples see.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RebuildShocks(double[] e)
    {
        double[] weights = _series.Weights;
        double limit = ShockLimit * _robustScale;
        for (int t = _series.Conditioning; t < e.Length; t++)
        {
            if (weights[t] == 0)
            {
                continue;
            }

            double shock = e[t];
            for (int j = 0; j < _shockLags.Length; j++)
            {
                shock -= _factors[j][t] * _shocks[t - _shockLags[j]];
            }

            e[t] = shock;
            bool isClipped = Math.Abs(shock) * weights[t] > limit;
            _shocks[t] = isClipped ? Math.CopySign(limit / weights[t], shock) : shock;
            _isFree[t] = !isClipped;
        }
    }

    /// <summary>Turns a regressor z into the derivative d[t] = z[t] − Σ b[j](t)·d[t−j].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FeedBack(Span<double> column)
    {
        for (int t = _series.Conditioning; t < column.Length; t++)
        {
            double derivative = column[t];
            for (int j = 0; j < _shockLags.Length; j++)
            {
                int earlier = t - _shockLags[j];
                if (_isFree[earlier])
                {
                    derivative -= _factors[j][t] * column[earlier];
                }
            }

            column[t] = derivative;
        }
    }

    /// <summary>Replaces each residual by the signed root of its loss, and keeps the slope of that root.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyLoss(double[] residuals)
    {
        // Below this the root of the loss is the residual itself, and the formula would divide 0 by 0.
        const double Negligible = 1e-4;
        double width = LossWidth * _robustScale;
        for (int t = 0; t < residuals.Length; t++)
        {
            double size = Math.Abs(residuals[t]) / width;
            _slopes[t] = _series.Weights[t];
            if (size > Negligible)
            {
                double growth = 1 + (size * size);
                double root = Math.Sqrt(Math.Log(growth));
                residuals[t] = Math.CopySign(width * root, residuals[t]);
                _slopes[t] *= size / (growth * root);
            }
        }
    }
}
