using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>A hop, with what every state needs to know of it and of its window.</summary>
/// <param name="Hop">The samples.</param>
/// <param name="WindowMean">The stream's present mean. States are judged about it, because a shifted mean is no change of state.</param>
/// <param name="Scale">The scale of <see cref="HopAmplitude"/> that stands for the stream's high-pass corner.</param>
internal readonly record struct HopInWindow(SampleHop Hop, double WindowMean, int Scale)
{
    /// <summary>The logarithm of the hop's amplitude at that scale.</summary>
    public double LogAmplitude { get; } = HopAmplitude.LogOf(Hop, Scale);

    public static HopInWindow Latest(Challenger challenger, int scale) => new(challenger.Latest, MeanOf(challenger.Window), scale);

    public static HopInWindow[] All(Challenger challenger, int scale)
    {
        double mean = MeanOf(challenger.Window);
        return [.. challenger.Window.Select(hop => new HopInWindow(hop, mean, scale))];
    }

    public static double MeanOf(IReadOnlyList<SampleHop> window)
    {
        double sum = 0;
        for (int i = 0; i < window.Count; i++)
        {
            sum += window[i].Mean;
        }

        return sum / window.Count;
    }
}
