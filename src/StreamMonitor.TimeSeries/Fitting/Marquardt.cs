using System.Numerics.Tensors;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>Residuals that depend on coefficients w, and whose sum of squares Q is to be made least.</summary>
internal interface ILeastSquares
{
    int Length { get; }

    void Residuals(double[] w, double[] residuals);

    /// <summary>Writes −∂e/∂w, a column for each coefficient, given the residuals at w.</summary>
    void Descent(double[] w, double[] residuals, double[][] columns);
}

/// <summary>
/// Marquardt's damped Gauss-Newton steps: (H + ν·diag H)·δ = −J′e, with H = J′J. Unlike MathNet's, it takes a trial step that
/// overflows for a step too long, which is the common case with bilinear residuals.
/// </summary>
internal static class Marquardt
{
    public const int MostIterations = 200;

    private const double LargestCosine = 1e-6;

    public static (double[] Coefficients, FitStatus Status) Minimise(ILeastSquares problem, double[] start, int iterations = MostIterations)
    {
        int size = start.Length + 1;
        double[] w = [.. start], trial = new double[w.Length], e = new double[problem.Length], trialE = new double[e.Length];
        double[][] columns = [.. w.Select(_ => new double[e.Length])];
        problem.Residuals(w, e);
        double damping = 1e-3;
        for (int iteration = 0; ; iteration++)
        {
            problem.Descent(w, e, columns);
            double[] sums = NormalEquations.Of([.. columns, e]);
            if (!sums.All(double.IsFinite))
            {
                return (w, FitStatus.Diverged);
            }

            // Converged means that the residuals are at right angles to every column.
            double q = sums[^1];
            double Slope(int k) => Math.Abs(sums[(w.Length * size) + k]);
            if (Enumerable.Range(0, w.Length).All(k => Slope(k) <= LargestCosine * Math.Sqrt(sums[k * (size + 1)] * q)))
            {
                return (w, FitStatus.Converged);
            }

            if (iteration == iterations)
            {
                return (w, FitStatus.NotConverged);
            }

            while (!(TryStep(sums, damping, w, trial) && SumOfSquares(problem, trial, trialE) < q))
            {
                if ((damping *= 10) > 1e12)
                {
                    return (w, FitStatus.Stalled);
                }
            }

            (w, trial, e, trialE, damping) = (trial, w, trialE, e, Math.Max(damping / 10, 1e-12));
        }
    }

    /// <summary>The roots of the diagonal of (Q/n)·(J′J)⁻¹; huge or NaN if the coefficients cannot be told apart.</summary>
    public static double[] StandardErrors(ILeastSquares problem, double[] w, int count)
    {
        var e = new double[problem.Length];
        double variance = SumOfSquares(problem, w, e) / count;
        double[][] columns = [.. w.Select(_ => new double[e.Length])];
        problem.Descent(w, e, columns);

        // Gram and Schmidt's method turns J into orthonormal columns J·U, and then (J′J)⁻¹ = U·U′. Forming J′J itself would lose
        // twice as many digits, and on a high level, where the columns are nearly parallel, that can be all of them.
        double[][] u = [.. w.Select(_ => new double[w.Length])];
        for (int k = 0; k < w.Length; k++)
        {
            u[k][k] = 1;
            for (int j = 0; j < k; j++)
            {
                double overlap = VectorSums.Dot(columns[k], columns[j]);
                TensorPrimitives.MultiplyAdd(columns[j], -overlap, columns[k], columns[k]);
                TensorPrimitives.MultiplyAdd(u[j], -overlap, u[k], u[k]);
            }

            double norm = Math.Sqrt(VectorSums.Dot(columns[k], columns[k]));
            TensorPrimitives.Divide(columns[k], norm, columns[k]);
            TensorPrimitives.Divide(u[k], norm, u[k]);
        }

        double ErrorOf(int k) => Math.Sqrt(variance * u.Sum(column => column[k] * column[k]));
        return [.. Enumerable.Range(0, w.Length).Select(ErrorOf)];
    }

    public static double SumOfSquares(ILeastSquares problem, double[] w, double[] residuals)
    {
        problem.Residuals(w, residuals);
        return VectorSums.Dot(residuals, residuals);
    }

    // Cholesky's method is blind to the scale of the columns, so they need none here.
    private static bool TryStep(double[] sums, double damping, double[] w, double[] trial)
    {
        double[] damped = [.. sums];
        for (int k = 0; k < w.Length; k++)
        {
            damped[k * (w.Length + 2)] *= 1 + damping;
        }

        bool solved = NormalEquations.Solve(damped, w.Length + 1, trial) > 0;
        TensorPrimitives.Add(trial, w, trial);
        return solved;
    }
}
