using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Tests.TimeSeries;

namespace StreamMonitor.Tests.Support;

/// <summary>Synthetic steady states of mean 0 and variance 1, so that a change from one to another keeps the level.</summary>
internal static class SyntheticStates
{
    /// <summary>The shortest hold, and no other detector. The warm-up and a new state then take about 9,000 samples each.</summary>
    public static MonitorProfile Quick => new() { StateSeconds = 1, Kinds = [AlarmKind.Regime] };

    /// <summary>An AR(2) with its poles at this frequency, in cycles a sample, and at a radius of 0.9.</summary>
    public static double[] Resonance(double frequency, int count, int seed) =>
        Draw(count, seed, (x, _, t) => (1.8 * Math.Cos(Math.Tau * frequency) * x[t - 1]) - (0.81 * x[t - 2]));

    /// <summary>x[t] = β·x[t−2]·e[t−1] + e[t], which is white for every β.</summary>
    public static double[] Bilinear(double beta, int count, int seed) => Draw(count, seed, (x, e, t) => beta * x[t - 2] * e[t - 1]);

    /// <summary>One stretch of so many samples for each resonance.</summary>
    public static double[] Tour(int count, params double[] frequencies) =>
        [.. frequencies.SelectMany((frequency, k) => Resonance(frequency, count, seed: 1000 * (k + 1)))];

    public static double[] Draw(int count, int seed, Func<double[], double[], int, double> prediction)
    {
        double[] x = Processes.Recur(Signals.Noise(count, seed), prediction);
        double mean = x.Average();
        double deviation = Math.Sqrt(x.Average(value => (value - mean) * (value - mean)));
        return Array.ConvertAll(x, value => (value - mean) / deviation);
    }

    /// <summary>The names of the states that took over, in order. A return to a normal state is the successor of a cleared alarm.</summary>
    public static List<string?> Reigns(this IEnumerable<Alarm> changes)
    {
        var names = changes.Where(change => change.Kind == AlarmKind.Regime).Select(change => change.Successor ?? change.Model).ToList();
        return [.. names.Where((name, k) => k == 0 || name != names[k - 1])];
    }
}
