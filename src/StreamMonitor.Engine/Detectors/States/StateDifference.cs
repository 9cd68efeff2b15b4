using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Says how one state differs from another. The words "level", "spectrum" and "nonlinearity" appear for what has changed, and only
/// for that, so that a reader or a filter can rely on them.
/// </summary>
internal static class StateDifference
{
    private const int Points = 512;

    // The least differences that are named. Those of the level are logarithms of the amplitude, those of the spectrum's shape are nats
    // a sample, and those of the bilinear terms are distances between their vectors of β·σ.
    private const double LeastLevel = FreeGain.Limit;
    private const double LeastShape = 0.02;
    private const double LeastCoupling = 0.1;

    // A peak has at least this many times the density at both ends of the band.
    private const double LeastPeakHeight = 2;

    /// <summary>A clause such as "the level is 2.5 times as high". If no difference is large enough, it gives the nearest one.</summary>
    public static string Describe(StateModel before, StateModel after, StateSettings settings)
    {
        var conditioning = settings.Conditioning;
        var (frequencies, densityBefore) = StateSpectrum.Of(before.Autoregression, conditioning.OutputRate, Points);
        var (_, densityAfter) = StateSpectrum.Of(after.Autoregression, conditioning.OutputRate, Points);
        double corner = Math.Min(conditioning.HighPassHz, ConditioningSettings.HighestCorner * conditioning.OutputRate);
        int first = Array.FindIndex(frequencies, frequency => frequency >= corner);

        Aspect[] aspects =
        [
            Level(after.LogAmplitude(settings.AmplitudeScale) - before.LogAmplitude(settings.AmplitudeScale)),
            Shape(frequencies, densityBefore, densityAfter, first),
            Coupling(before.Couplings(), after.Couplings()),
        ];
        double least = Math.Min(1, aspects.Max(aspect => aspect.Size));
        string[] clauses = [.. aspects.Where(aspect => aspect.Size >= least).Select(aspect => aspect.Clause)];
        return clauses.Length < 2 ? string.Concat(clauses) : $"{string.Join(", ", clauses[..^1])}, and {clauses[^1]}";
    }

    private static Aspect Level(double logRatio)
    {
        double ratio = Math.Exp(logRatio);
        string clause = ratio >= 1 ? $"the level is {Wording.Number(ratio)} times as high" : $"the level is down to {Percent(ratio)}";
        return new Aspect(Math.Abs(logRatio) / LeastLevel, clause);
    }

    private static string Percent(double share) => $"{Wording.Number(100 * share)}%";

    /// <summary>A quarter of the variance of the log ratio is what one spectrum's model loses on the other, if they are close.</summary>
    private static Aspect Shape(double[] frequencies, double[] before, double[] after, int first)
    {
        double[] logRatios = [.. after.Zip(before, (a, b) => Math.Log(a) - Math.Log(b))];
        double mean = logRatios.Average();
        double[] gains = Array.ConvertAll(logRatios, value => value - mean);
        double variance = gains.Average(gain => gain * gain);
        string clause = MovedPeak(frequencies, gains, Peak(before, first), Peak(after, first)) ?? LargestChange(frequencies, gains);
        return new Aspect(variance / 4 / LeastShape, clause);
    }

    /// <summary>The index of the highest density from some index on, or null if that lies at an end or hardly stands out.</summary>
    private static int? Peak(double[] density, int first)
    {
        int peak = Array.IndexOf(density, density.Skip(first).Max(), first);
        return density[peak] >= LeastPeakHeight * Math.Max(density[first], density[^1]) ? peak : null;
    }

    private static string? MovedPeak(double[] frequencies, double[] gains, int? before, int? after)
    {
        if (before is not { } from || after is not { } to || gains[to] - gains[from] < gains.Max(Math.Abs))
        {
            return null;
        }

        // Neighbouring frequencies of the grid would overstate a slight move.
        return Math.Abs(to - from) <= 2
            ? $"the spectrum has changed at its peak, near {Hertz(frequencies[to])}"
            : $"the peak of the spectrum has moved from {Hertz(frequencies[from])} to {Hertz(frequencies[to])}";
    }

    /// <summary>A gain or a loss is named alone if it is more than twice as large as the other.</summary>
    private static string LargestChange(double[] frequencies, double[] gains)
    {
        string Where(double gain) => Array.IndexOf(gains, gain) switch
        {
            0 => "at the lowest frequencies",
            Points - 1 => "at the highest frequencies",
            int index => $"near {Hertz(frequencies[index])}",
        };

        double highest = gains.Max();
        double lowest = gains.Min();
        if (highest > -2 * lowest)
        {
            return $"the spectrum has gained {Where(highest)}";
        }

        return -lowest > 2 * highest
            ? $"the spectrum has lost {Where(lowest)}"
            : $"the spectrum has gained {Where(highest)} and lost {Where(lowest)}";
    }

    private static string Hertz(double frequency) => $"{Wording.Number(frequency, digits: 3)} Hz";

    private static Aspect Coupling(Dictionary<(int, int), double> before, Dictionary<(int, int), double> after)
    {
        static double Norm(IEnumerable<double> values) => Math.Sqrt(values.Sum(value => value * value));

        var differences = before.Keys.Union(after.Keys).Select(term => after.GetValueOrDefault(term) - before.GetValueOrDefault(term));
        double longer = Math.Max(Norm(before.Values), Norm(after.Values));
        string clause = (before.Count, after.Count) switch
        {
            (0, _) => "a nonlinearity has appeared",
            (_, 0) => "the nonlinearity has gone",
            _ => "the nonlinearity has changed",
        };
        return new Aspect(Norm(differences) / Math.Max(LeastCoupling, longer / 2), clause);
    }

    /// <param name="Size">The difference, as a multiple of the least that is named.</param>
    /// <param name="Clause">The difference in words.</param>
    private readonly record struct Aspect(double Size, string Clause);
}
