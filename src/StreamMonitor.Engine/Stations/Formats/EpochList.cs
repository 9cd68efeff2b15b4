namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Collects the epochs of one file, with the rules that hold in every format.</summary>
internal sealed class EpochList
{
    private const int MostEpochs = 200_000;

    private readonly List<Epoch> _epochs = [];

    public static (long Start, long End) Span(Field start, Field end)
    {
        long from = start.Time() ?? long.MinValue;
        long to = end.Time() ?? long.MaxValue;
        return to >= from ? (from, to) : throw end.Fault($"must not be before {start.Name}");
    }

    /// <summary>FDSN services spell an empty location as two dashes.</summary>
    public static string ChannelId(string station, string location, string channel) =>
        $"{station}.{(location == "--" ? "" : location)}.{channel}";

    public void Add(Epoch epoch, long line)
    {
        if (_epochs.Count == MostEpochs)
        {
            throw new LineException(line, $"it is above the limit of {MostEpochs} epochs of stations and channels");
        }

        _epochs.Add(epoch);
    }

    public Inventory ToInventory() => new(_epochs);
}
