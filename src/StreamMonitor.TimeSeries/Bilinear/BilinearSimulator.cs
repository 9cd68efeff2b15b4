using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace StreamMonitor.TimeSeries.Bilinear;

/// <summary>Draws a series from bilinear models. A change of model keeps the past values and shocks, as a real change would.</summary>
public sealed class BilinearSimulator(int seed)
{
    private const int BurnIn = 1000;

    private readonly Xoshiro256StarStar _random = new(seed, threadSafe: false);

    // Newest first.
    private double[] _values = [0];
    private double[] _shocks = [0];
    private bool _started;

    /// <summary>
    /// Continues the series with <paramref name="model"/>. The first call starts where the model would rest without shocks,
    /// and discards 1000 values.
    /// </summary>
    /// <exception cref="OverflowException">The model is explosive.</exception>
    public void Fill(BilinearModel model, Span<double> series)
    {
        ArgumentNullException.ThrowIfNull(model);
        Array.Resize(ref _values, Math.Max(_values.Length, model.MaxXLag));
        Array.Resize(ref _shocks, Math.Max(_shocks.Length, model.MaxShockLag));
        if (!_started)
        {
            _started = true;
            Array.Fill(_values, model.RestingLevel);
            Fill(model, new double[BurnIn]);
        }

        double[] ar = [.. model.Ar], ma = [.. model.Ma];
        BilinearTerm[] bilinear = [.. model.Bilinear];
        double deviation = Math.Sqrt(model.Variance);
        foreach (ref double x in series)
        {
            double shock = Normal.Sample(_random, 0, deviation);
            x = model.Constant + shock + WeightedSum(ar, _values) + WeightedSum(ma, _shocks);
            foreach (var term in bilinear)
            {
                x += term.Value * _values[term.XLag - 1] * _shocks[term.ShockLag - 1];
            }

            if (!double.IsFinite(x))
            {
                throw new OverflowException("The model is explosive: its values grow without bound.");
            }

            Push(_values, x);
            Push(_shocks, shock);
        }
    }

    /// <summary>The series that the given shocks drive the model to, with x and e zero before the first.</summary>
    public static double[] Respond(BilinearModel model, ReadOnlySpan<double> shocks)
    {
        int lead = Math.Max(model.MaxXLag, model.MaxShockLag);
        var x = new double[lead + shocks.Length];
        Continue([.. model.Terms()], x, [.. new double[lead], .. shocks], lead);
        return x[lead..];
    }

    /// <summary>Runs the equation from index <paramref name="from"/> to the end of x, on shocks that are all given.</summary>
    internal static void Continue(ReadOnlySpan<(ModelTerm Term, double Value)> terms, Span<double> x, ReadOnlySpan<double> e, int from)
    {
        for (int t = from; t < x.Length; t++)
        {
            double sum = e[t];
            foreach (var ((i, j), value) in terms)
            {
                sum += value * (i == 0 ? 1 : x[t - i]) * (j == 0 ? 1 : e[t - j]);
            }

            x[t] = sum;
        }
    }

    // A plain loop, so that a seed gives the same series whatever the vector width.
    private static double WeightedSum(double[] weights, double[] past)
    {
        double sum = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            sum += weights[i] * past[i];
        }

        return sum;
    }

    private static void Push(double[] past, double value)
    {
        Array.Copy(past, 0, past, 1, past.Length - 1);
        past[0] = value;
    }
}
