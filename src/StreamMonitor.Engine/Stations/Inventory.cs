namespace StreamMonitor.Engine.Stations;

/// <summary>What is known of the stations. It never changes, so new metadata makes a new inventory.</summary>
internal sealed class Inventory
{
    // The latest start comes first. Where epochs overlap, the older one has usually been left open by mistake.
    private readonly ILookup<string, Epoch> _byStation;
    private readonly Inventory? _fallback;

    public Inventory(IReadOnlyList<Epoch> epochs)
        : this(epochs, fallback: null)
    {
    }

    private Inventory(IReadOnlyList<Epoch> epochs, Inventory? fallback)
    {
        Epochs = epochs;
        _fallback = fallback;
        _byStation = epochs.OrderByDescending(epoch => epoch.Start).ToLookup(epoch => epoch.Site.Station);
        var otherSites = fallback?.Sites.Where(site => !_byStation.Contains(site.Station)) ?? [];
        Sites = [.. epochs.Select(epoch => epoch.Site).Concat(otherSites).Distinct()];
    }

    public static Inventory Empty { get; } = new([]);

    /// <summary>In the order of the metadata, and without those of an inventory that this one lies <see cref="Over"/>.</summary>
    public IReadOnlyList<Epoch> Epochs { get; }

    /// <summary>Every place at which a station has stood.</summary>
    public IReadOnlyList<Site> Sites { get; }

    /// <summary>An inventory of stations that have always stood where they are, and have no responses.</summary>
    public static Inventory Of(IEnumerable<Site> sites) => new([.. sites.Select(site => new Epoch(site))]);

    /// <summary>
    /// Where a channel, a sensor or a table's stream stood at a time, or null if that is unknown. A channel's own place comes first,
    /// then that of its sensor's other channels, then its station's, and last that of any channel of the station.
    /// </summary>
    public Site? SiteOf(string stream, long time)
    {
        string station = StationName.Of(stream);
        if (!_byStation.Contains(station))
        {
            return _fallback?.SiteOf(stream, time);
        }

        Epoch[] current = [.. _byStation[station].Where(epoch => epoch.Covers(time))];
        var best = Array.Find(current, epoch => epoch.Channel == stream)
            ?? Array.Find(current, epoch => IsOfSensor(epoch, stream))
            ?? Array.Find(current, epoch => IsOfSensor(epoch, stream.AsSpan()[..^1]))
            ?? Array.Find(current, epoch => epoch.Channel is null)
            ?? current.FirstOrDefault();
        return best?.Site;
    }

    /// <summary>The response that a channel had at a time, or null if that is unknown.</summary>
    public Response? ResponseOf(string channel, long time)
    {
        var epoch = _byStation[StationName.Of(channel)].FirstOrDefault(epoch => epoch.Channel == channel && epoch.Covers(time));
        return epoch?.Response ?? _fallback?.ResponseOf(channel, time);
    }

    /// <summary>This inventory, with another that supplies the stations and the responses which this one lacks.</summary>
    public Inventory Over(Inventory other)
    {
        if (other.Sites.Count == 0)
        {
            return this;
        }

        return Sites.Count == 0 ? other : new Inventory(Epochs, _fallback?.Over(other) ?? other);
    }

    /// <summary>Whether another inventory holds the same metadata.</summary>
    public bool IsLike(Inventory? other) =>
        other is not null && Epochs.SequenceEqual(other.Epochs) && (_fallback?.IsLike(other._fallback) ?? other._fallback is null);

    /// <summary>How many stations and responses its <see cref="Epochs"/> hold, in words.</summary>
    public string Describe()
    {
        var channels = Epochs.Where(epoch => epoch.Response is not null).Select(epoch => epoch.Channel);
        return $"{_byStation.Count} station(s), and the responses of {channels.Distinct().Count()} channel(s)";
    }

    /// <summary>A sensor's id is the id of any of its channels, less the last letter.</summary>
    private static bool IsOfSensor(Epoch epoch, ReadOnlySpan<char> sensor) =>
        epoch.Channel is { } channel && channel.AsSpan()[..^1].SequenceEqual(sensor);
}
