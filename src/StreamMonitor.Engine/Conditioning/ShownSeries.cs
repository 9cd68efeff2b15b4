using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.Engine.Conditioning;

/// <summary>Prepares a stretch of a stream for a plot.</summary>
internal static class ShownSeries
{
    /// <summary>High-passes it as a profile with this <see cref="MonitorProfile.HighPassHz"/> does. A gap stays NaN.</summary>
    public static double[] HighPassed(IEnumerable<double> samples, double sampleRate, double? highPassHz)
    {
        double[] shown = [.. samples.Select(x => double.IsFinite(x) ? x : double.NaN)];
        double corner = (highPassHz ?? ConditioningSettings.DefaultHighPassHz(sampleRate)) / sampleRate;
        if (corner > 0)
        {
            corner = Math.Min(corner, ConditioningSettings.HighestCorner);
            var filter = ButterworthFilter.HighPass(ConditioningSettings.HighPassOrder, corner);
            foreach (ref double x in shown.AsSpan())
            {
                if (!double.IsNaN(x))
                {
                    x = filter.Step(x);
                }
            }
        }

        return shown;
    }
}
