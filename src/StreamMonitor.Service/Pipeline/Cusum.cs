using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>The course of a CUSUM against its threshold. Each value is the highest since the one before.</summary>
/// <param name="Kind">The kind of alarm that it raises.</param>
/// <param name="Threshold">The threshold at the time of the last value.</param>
/// <param name="Start">The time of the first value.</param>
/// <param name="Seconds">The time of each value, counted from the start.</param>
/// <param name="Values">In units of log-likelihood.</param>
internal sealed record Cusum(string Kind, double Threshold, string? Start, float[] Seconds, float[] Values)
{
    public static Cusum Of(CusumCourse course)
    {
        var points = course.Points;
        string? start = points.Count > 0 ? DataTime.Format(points[0].Time, decimals: 6) : null;
        float[] seconds = [.. points.Select(point => (float)DataTime.SecondsBetween(points[0].Time, point.Time))];

        // A larger value would become infinite as a float, and JSON cannot hold that.
        float[] values = [.. points.Select(point => (float)Math.Min(point.Value, float.MaxValue))];
        return new Cusum(course.Kind.Name(), course.Threshold, start, seconds, values);
    }
}
