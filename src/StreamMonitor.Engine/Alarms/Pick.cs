namespace StreamMonitor.Engine.Alarms;

internal enum Phase
{
    P,
    S,
}

/// <summary>An onset at one station, as a network alarm lists it. The time is cut off at the microsecond.</summary>
internal sealed record Pick(string Stream, long Onset)
{
    /// <summary>The wave that the onset is taken for. It is null where none of the alarm's stations has coordinates.</summary>
    public Phase? Phase { get; init; }

    /// <summary>The id of the event alarm that made the pick. The records of release 0.1 lack it.</summary>
    public string? Event { get; init; }

    /// <summary>The onset less the time that the alarm's origin predicts for it.</summary>
    public double? ResidualSeconds { get; init; }
}
