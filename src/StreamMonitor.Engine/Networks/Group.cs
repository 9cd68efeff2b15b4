using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Networks;

/// <summary>A reading as a network alarm lists it.</summary>
internal sealed record GroupPick(Reading Reading, Phase Phase = Phase.P, double? ResidualSeconds = null);

/// <summary>The readings of one earthquake.</summary>
/// <param name="start">The time of the reading at which the group was formed. It has no earlier one.</param>
/// <param name="horizon">No reading after this time can change the group.</param>
/// <param name="readings">All that it uses up, in time order.</param>
internal sealed class Group(long start, long horizon, IReadOnlyList<Reading> readings)
{
    public long Start => start;

    public long Horizon => horizon;

    public IReadOnlyList<Reading> Readings => readings;

    public long Last { get; } = readings[^1].Time;

    /// <summary>The events of its readings.</summary>
    public IReadOnlyList<StationEvent> Events { get; } = [.. readings.Select(reading => reading.Event).Distinct()];

    /// <summary>At most one P and one S for each station, the earliest first. A group without picks gives no alarm.</summary>
    public required IReadOnlyList<GroupPick> Picks { get; init; }

    public Origin? Origin { get; init; }

    /// <summary>Whether its onsets are those of a plane wave from far away or far below.</summary>
    public bool IsDistant { get; init; }

    public int Stations => Picks.DistinctBy(pick => pick.Reading.Event.Station).Count();
}
