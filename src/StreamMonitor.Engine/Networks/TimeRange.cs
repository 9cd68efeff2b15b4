using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Networks;

/// <summary>A stretch of data time, with both its ends.</summary>
internal readonly record struct TimeRange(long First, long Last)
{
    public static TimeRange Empty { get; } = new(long.MaxValue, long.MinValue);

    public bool IsEmpty => First > Last;

    public static long Nanoseconds(double seconds) => (long)Math.Round(seconds * DataTime.Second);

    public bool Holds(long time) => First <= time && time <= Last;

    public TimeRange Including(long time) => new(Math.Min(First, time), Math.Max(Last, time));
}
