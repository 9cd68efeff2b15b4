namespace StreamMonitor.Engine.Stations;

/// <summary>What is known of the stations. It never changes, so new metadata makes a new inventory.</summary>
internal sealed class Inventory(IReadOnlyList<(Site Site, long Start, long End)> epochs)
{
    private readonly ILookup<string, (Site Site, long Start, long End)> _byStation = epochs.ToLookup(epoch => epoch.Site.Station);

    public static Inventory Empty { get; } = new([]);

    /// <summary>Every place at which a station has stood.</summary>
    public IReadOnlyList<Site> Sites { get; } = [.. epochs.Select(epoch => epoch.Site).Distinct()];

    /// <summary>An inventory of stations that have always stood where they are, and have no responses.</summary>
    public static Inventory Of(IEnumerable<Site> sites) => new([.. sites.Select(site => (site, long.MinValue, long.MaxValue))]);

    /// <summary>Where a channel or a sensor stood at a time, or null if that is unknown.</summary>
    public Site? SiteOf(string stream, long time) =>
        _byStation[StationName.Of(stream)].FirstOrDefault(epoch => epoch.Start <= time && time < epoch.End).Site;
}
