namespace StreamMonitor.Engine.Stations;

/// <summary>A span of time in which a station, or one of its channels, stayed as it was.</summary>
/// <param name="Site">Where it stood.</param>
/// <param name="Start">In data time. It is <see cref="long.MinValue"/> if the metadata gives none.</param>
/// <param name="End">The span stops short of this time. It is <see cref="long.MaxValue"/> if the span is open.</param>
internal sealed record Epoch(Site Site, long Start = long.MinValue, long End = long.MaxValue)
{
    /// <summary>The channel's id, as <c>NET.STA.LOC.CHA</c>. Null for the epoch of a whole station.</summary>
    public string? Channel { get; init; }

    public Response? Response { get; init; }

    public bool Covers(long time) => Start <= time && time < End;
}
