using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Networks;

/// <summary>The first onset or the S onset of an event.</summary>
internal sealed class Reading(StationEvent owner, long time, bool isS)
{
    /// <summary>Orders readings by time, and then by what else tells them apart, so that their arrival has no say.</summary>
    public static Comparer<Reading> Order { get; } = Comparer<Reading>.Create(Compare);

    public StationEvent Event => owner;

    public string Stream => owner.Latest.Stream;

    /// <summary>Cut off at the microsecond as in a stored record, so that a restart changes no solution.</summary>
    public long Time { get; } = ToMicrosecond(time);

    public bool IsS => isS;

    public static long ToMicrosecond(long time) => FloorTo(time, DataTime.Second / 1_000_000);

    /// <summary>The latest multiple of a step that is not after a time.</summary>
    public static long FloorTo(long time, long step) => time - (((time % step) + step) % step);

    private static int Compare(Reading a, Reading b)
    {
        if (a.Time != b.Time)
        {
            return a.Time.CompareTo(b.Time);
        }

        int byStream = string.CompareOrdinal(a.Stream, b.Stream);
        return byStream != 0 ? byStream : (a.IsS, a.Event.Latest.Onset).CompareTo((b.IsS, b.Event.Latest.Onset));
    }
}
