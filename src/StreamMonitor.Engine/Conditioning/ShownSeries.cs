using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.Engine.Conditioning;

/// <summary>A stretch of a stream, made fit to be looked at.</summary>
internal static class ShownSeries
{
    /// <summary>High-passed as a profile with this <see cref="MonitorProfile.HighPassHz"/> does it. A gap stays NaN.</summary>
    public static double[] HighPassed(IEnumerable<double> samples, double sampleRate, double? highPassHz)
    {
        double corner = (highPassHz ?? Conditioner.DefaultCornerHz(sampleRate)) / sampleRate;
        var filter = corner > 0 ? ButterworthFilter.HighPass(order: 2, Math.Min(corner, 0.4)) : null;
        return [.. samples.Select(x => double.IsFinite(x) ? filter?.Step(x) ?? x : double.NaN)];
    }
}
