using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>A gap that ends an open event, because nothing can be said of the ground during it.</summary>
internal static class LongGap
{
    // Most local earthquakes are over within a minute. A slow stream may lose a few samples without losing its event.
    private const double LeastSeconds = 60;
    private const int LeastSamples = 30;

    /// <summary>Whether there is such a gap between two samples of a series at this rate.</summary>
    public static bool LiesBetween(long last, long next, double sampleRate) =>
        DataTime.SecondsBetween(last, next) > Math.Max(LeastSeconds, LeastSamples / sampleRate);
}
