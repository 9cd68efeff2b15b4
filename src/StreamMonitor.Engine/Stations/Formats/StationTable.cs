using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Reads a CSV of stations, and FDSN station text at the level of stations or channels, which is such a table with bars.</summary>
internal static class StationTable
{
    private const string Expected =
        "StationXML, FDSN station text with its header, or a table with the header station,latitude,longitude,elevation";

    private static readonly string[] Degrees = ["deg", "degrees", "n", "e", "degn", "dege"];
    private static readonly string[] Metres = ["m", "metres", "meters", "masl"];

    private static readonly Column Network = new("network", "network", "net") { Units = ["code"] };
    private static readonly Column Station = new("station", "station", "sta", "code", "name") { IsRequired = true, Units = ["code", "id"] };
    private static readonly Column Location = new("location", "location", "loc") { Units = ["code"] };
    private static readonly Column Channel = new("channel", "channel", "cha") { Units = ["code"] };
    private static readonly Column Latitude = new("latitude", "latitude", "lat") { IsRequired = true, Units = Degrees };
    private static readonly Column Longitude = new("longitude", "longitude", "lon", "long", "lng") { IsRequired = true, Units = Degrees };
    private static readonly Column Elevation = new("elevation", "elevation", "elev", "altitude") { IsRequired = true, Units = Metres };
    private static readonly Column Depth = new("depth", "depth") { Units = Metres };
    private static readonly Column Scale = new("scale", "scale", "sensitivity");
    private static readonly Column ScaleFrequency = new("scale frequency", "scalefreq", "scalefrequency");
    private static readonly Column ScaleUnits = new("scale units", "scaleunits");
    private static readonly Column Start = new("start", "start") { Units = ["time", "date"] };
    private static readonly Column End = new("end", "end") { Units = ["time", "date"] };

    private static readonly TextTable Table = new(
        [Network, Station, Location, Channel, Latitude, Longitude, Elevation, Depth, Scale, ScaleFrequency, ScaleUnits, Start, End],
        Expected);

    public static Inventory Read(ByteWindow input)
    {
        var epochs = new EpochList();
        var undated = new Dictionary<string, (Site Site, long Line)>();
        foreach (var row in Table.Rows(input))
        {
            var epoch = ReadEpoch(row);

            // Without dates, nothing could say which of two places is meant.
            string id = epoch.Channel ?? epoch.Site.Station;
            bool isUndated = epoch is { Start: long.MinValue, End: long.MaxValue };
            if (isUndated && !undated.TryAdd(id, (epoch.Site, row.Line)) && undated[id].Site != epoch.Site)
            {
                string cause = $"{DisplayText.Quote(id)} has another place on line {undated[id].Line}";
                throw new LineException(row.Line, $"{cause}; if it has moved, add the columns start and end");
            }

            epochs.Add(epoch, row.Line);
        }

        return epochs.ToInventory();
    }

    private static Epoch ReadEpoch(TextTable.Row row)
    {
        var (station, channel) = ReadNames(row);

        // Coordinates never reach 1000, so they show which mark the row uses for decimals.
        bool hasDecimalComma = row[Latitude].Text.Contains(',') || row[Longitude].Text.Contains(',');
        Field Large(Column column) => row[column] with { HasDecimalComma = hasDecimalComma };

        var ground = new Site(station, row[Latitude].Latitude(), row[Longitude].Longitude(), Large(Elevation).Elevation());
        var site = ground with { ElevationMetres = ground.ElevationMetres - Large(Depth).Depth() };
        var (start, end) = EpochList.Span(row[Start], row[End]);
        var response = channel is null ? null : Sensitivities.Read(Large(Scale), row[ScaleFrequency], row[ScaleUnits].Text);
        return new Epoch(site, start, end) { Channel = channel, Response = response };
    }

    /// <summary>The name of the row's station, and the id of its channel or null.</summary>
    private static (string Station, string? Channel) ReadNames(TextTable.Row row)
    {
        var name = row[Station];
        string network = row[Network].Text;
        string[] codes = name.Text.Split('.');
        if (codes is [_, not "", var location, not ""])
        {
            string owner = StationName.Of(name.Text);
            return (owner, EpochList.ChannelId(owner, location, codes[3]));
        }

        if (codes is not ([not ""] or [_, not ""]))
        {
            throw name.Fault("must be like NET.STA");
        }

        string station = codes.Length == 1 && network.Length > 0 ? $"{network}.{name.Text}" : name.Text;
        string channel = row[Channel].Text;
        return (station, channel.Length == 0 ? null : EpochList.ChannelId(station, row[Location].Text, channel));
    }
}
