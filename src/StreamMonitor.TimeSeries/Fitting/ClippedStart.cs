using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// A way to the minimum that bursts cannot block. After a run of large values, a strongly bilinear model amplifies any error in its
/// coefficients a thousandfold, and a few such samples riddle the sum of squares with local minima. So here the residuals are
/// clipped at three standard deviations of a smaller fit, and no sample has more than a bounded say in a step.
/// </summary>
/// <param name="problem">Residuals that are clipped.</param>
/// <param name="conditioning">How many leading values have no residual.</param>
internal sealed class ClippedStart(ILeastSquares problem, int conditioning)
{
    private const int Steps = 15;
    private const int ValuesForScale = 500;

    public ClippedStart(BilinearFitter fitter, ModelTerm[] terms, double smallerVariance)
        : this(new ConditionalResiduals(fitter.Values, fitter.Conditioning, terms, 3 * Math.Sqrt(smallerVariance)), fitter.Conditioning)
    {
    }

    /// <summary>The clipped sum of squares after one step, which is a quick guide to what the terms are worth.</summary>
    public double Promise(double[] start) =>
        Marquardt.SumOfSquares(problem, Marquardt.Minimise(problem, start, iterations: 1).Coefficients, new double[problem.Length]);

    public double[] From(double[] start)
    {
        double[] w = [.. start], step = new double[w.Length], e = new double[problem.Length];
        double[][] columns = [.. w.Select(_ => new double[e.Length])], all = [.. columns, e];
        for (int i = 0; i < Steps; i++)
        {
            problem.Residuals(w, e);
            problem.Descent(w, e, columns);
            double[] weights = Weights(columns);
            Array.ForEach(all, column => TensorPrimitives.Multiply(column, weights, column));
            if (NormalEquations.Solve(NormalEquations.Of(all), all.Length, step) == 0)
            {
                break;
            }

            TensorPrimitives.Add(w, step, w);
        }

        return Marquardt.Minimise(problem, w, Steps).Coefficients;
    }

    /// <summary>1/√(1 + m), where m is the mean square of a sample's derivatives, each over the upper quartile of its kind.</summary>
    private double[] Weights(double[][] columns)
    {
        double[] m = new double[problem.Length], squares = new double[m.Length];
        int count = problem.Length - conditioning;
        int stride = 1 + (count / ValuesForScale);
        foreach (double[] column in columns)
        {
            TensorPrimitives.Multiply(column, column, squares);
            double[] some = [.. Enumerable.Range(0, count / stride).Select(i => squares[conditioning + (i * stride)])];
            double quartile = ArrayStatistics.QuantileInplace(some, 0.75);
            TensorPrimitives.MultiplyAdd(squares, quartile > 0 ? 1 / (quartile * columns.Length) : 0, m, m);
        }

        return Array.ConvertAll(m, mean => 1 / Math.Sqrt(1 + mean));
    }
}
