using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks;

/// <summary>An event of one channel or sensor, as a network knows it.</summary>
internal sealed class StationEvent
{
    public StationEvent(Alarm change, Site? site)
    {
        Id = change.Id;
        Station = StationName.Of(change.Stream);
        Site = site;
        Latest = change;
        LastsUntil = change.Time;
        First = new Reading(this, change.Onset, isS: false);
    }

    public string Id { get; }

    public string Station { get; }

    /// <summary>Null if the station has no coordinates.</summary>
    public Site? Site { get; }

    public Alarm Latest
    {
        get;
        set
        {
            field = value;
            Channels = [.. value.Channels()];
        }
    }

    /// <summary>The ids of its channels.</summary>
    public IReadOnlyList<string> Channels { get; private set; } = [];

    public bool IsOpen => Latest.State != AlarmState.Cleared;

    /// <summary>The time of its all-clear, or else of its stream's last sample.</summary>
    public long LastsUntil { get; set; }

    /// <summary>Whether its stream has stopped sending.</summary>
    public bool IsSilent { get; set; }

    /// <summary>Whether only a raised alarm budget has let it through. It then counts for a location, but not for a coincidence.</summary>
    public bool IsFaint { get; set; }

    /// <summary>Whether a wave of a located or a distant earthquake explains its first onset.</summary>
    public bool IsExplained { get; set; }

    public Reading First { get; }

    public Reading? S { get; set; }

    public IEnumerable<Reading> Readings => S is null ? [First] : [First, S];
}
