namespace StreamMonitor.Service.Exports;

/// <summary>The parts of a stream's id. A stream that is no seismic channel counts as a station of the network XX.</summary>
internal sealed record SeedCodes(string Network, string Station, string Location, string Channel)
{
    public static SeedCodes Of(string stream) => stream.Split('.') is [var network, var station, var location, var channel]
        ? new SeedCodes(network, station, location, channel)
        : new SeedCodes("XX", stream, "", "");
}
