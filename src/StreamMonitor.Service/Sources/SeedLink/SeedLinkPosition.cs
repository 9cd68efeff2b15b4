namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>The last packet of a station: its number, the start of its record, and its place among all the packets received.</summary>
internal sealed record StationMark(ulong Sequence, long Time, long Order);

/// <summary>How far a source has got. ringserver has one position for a whole connection, so the stations' marks belong together.</summary>
internal sealed class SeedLinkPosition
{
    /// <summary>Of stations, and of streams. A server that sends ever-new names must not fill the memory.</summary>
    public const int MostEntries = 200_000;

    /// <summary>The address and the protocol version, outside which the numbers mean nothing.</summary>
    public string Numbering { get; set; } = "";

    /// <summary>How many have been received.</summary>
    public long Packets { get; set; }

    /// <summary>By <c>NET_STA</c>.</summary>
    public Dictionary<string, StationMark> Stations { get; init; } = [];

    /// <summary>When each stream's next sample is due.</summary>
    public Dictionary<string, long> Due { get; init; } = [];

    /// <summary>Forgets the stations' sequence numbers if they are of another server or protocol version.</summary>
    public void Renumber(string numbering)
    {
        if (numbering != Numbering)
        {
            Numbering = numbering;
            Stations.Clear();
        }
    }

    public void Mark(string station, ulong sequence, long time)
    {
        Packets++;
        Put(Stations, station, new StationMark(sequence, time, Order: Packets));
    }

    public void MarkStream(string stream, long due) => Put(Due, stream, due);

    private static void Put<T>(Dictionary<string, T> entries, string key, T value)
    {
        if (entries.Count < MostEntries || entries.ContainsKey(key))
        {
            entries[key] = value;
        }
    }
}
