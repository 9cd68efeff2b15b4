using System.Xml;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Reads FDSN StationXML 1.0 to 1.2, at the level of stations, channels or responses.</summary>
internal sealed class StationXml(XmlCursor xml)
{
    private readonly EpochList _epochs = new();

    public static Inventory Read(TextReader text)
    {
        try
        {
            using var xml = new XmlCursor(text);
            return new StationXml(xml).ReadRoot();
        }
        catch (XmlException error)
        {
            string position = $" Line {error.LineNumber}, position {error.LinePosition}.";
            string cause = error.Message.Replace(position, "", StringComparison.Ordinal);
            throw new LineException(Math.Max(1, error.LineNumber), $"not valid XML: {cause}");
        }
    }

    /// <summary>
    /// The standard says that a channel's elevation is its sensor's, but many networks give that of the ground above it.
    /// The reading that puts the ground nearer to the station's elevation is taken.
    /// </summary>
    private static double SensorElevation(double channel, double depth, double station)
    {
        bool isOfSensor = Math.Abs(channel + depth - station) < Math.Abs(channel - station);
        return isOfSensor ? channel : channel - depth;
    }

    private static Site ChannelSite(Coordinates channel, Site station)
    {
        double depth = channel.Depth.Depth();
        var ground = station with { ElevationMetres = station.ElevationMetres - depth };
        if (channel.Latitude.IsMissing || channel.Longitude.IsMissing)
        {
            return ground;
        }

        double latitude = channel.Latitude.Latitude();
        double longitude = channel.Longitude.Longitude();

        // The schema demands coordinates, so programs write zeros for a channel that has none of its own.
        if (latitude == 0 && longitude == 0)
        {
            return ground;
        }

        double elevation = channel.Elevation.IsMissing ? station.ElevationMetres : channel.Elevation.Elevation();
        return new Site(station.Station, latitude, longitude, SensorElevation(elevation, depth, station.ElevationMetres));
    }

    private Inventory ReadRoot()
    {
        if (xml.Name != "FDSNStationXML")
        {
            throw new LineException(xml.Line, $"it is not StationXML, because its root is {DisplayText.Quote(xml.Name)}");
        }

        foreach (string _ in xml.Children().Where(name => name == "Network"))
        {
            ReadNetwork();
        }

        xml.Finish();
        return _epochs.ToInventory();
    }

    private void ReadNetwork()
    {
        string network = xml.Attribute("code").Text;
        foreach (string _ in xml.Children().Where(name => name == "Station"))
        {
            ReadStation(network);
        }
    }

    private void ReadStation(string network)
    {
        long line = xml.Line;
        string name = $"{network}.{Code()}";
        var (start, end) = EpochList.Span(xml.Attribute("startDate"), xml.Attribute("endDate"));
        var coordinates = new Coordinates(xml);
        Epoch Station() => new(coordinates.ToSite(name), start, end);

        // The schema puts a station's coordinates before its channels. Some services write a bare channel where none is selected.
        foreach (string child in xml.Children())
        {
            if (child == "Channel" && !xml.IsBare)
            {
                ReadChannel(Station());
            }
            else
            {
                coordinates.Take(child);
            }
        }

        _epochs.Add(Station(), line);
    }

    private void ReadChannel(Epoch station)
    {
        long line = xml.Line;
        string id = EpochList.ChannelId(station.Site.Station, xml.Attribute("locationCode").Text, Code());
        var (start, end) = EpochList.Span(xml.Attribute("startDate"), xml.Attribute("endDate"));
        var coordinates = new Coordinates(xml);
        Response? response = null;
        foreach (string child in xml.Children())
        {
            if (child == "Response")
            {
                response = ResponseXml.Read(xml);
            }
            else
            {
                coordinates.Take(child);
            }
        }

        // A channel that gives no start or no end has its station's.
        start = start == long.MinValue ? station.Start : start;
        end = end == long.MaxValue && start < station.End ? station.End : end;
        _epochs.Add(new Epoch(ChannelSite(coordinates, station.Site), start, end) { Channel = id, Response = response }, line);
    }

    private string Code()
    {
        string code = xml.Attribute("code").Text;
        return code.Length > 0 ? code : throw new LineException(xml.Line, $"the {xml.Name} has no code");
    }

    /// <summary>The children that stations and channels share.</summary>
    private sealed class Coordinates(XmlCursor xml)
    {
        public Field Latitude { get; private set; } = xml.Absent(nameof(Latitude));

        public Field Longitude { get; private set; } = xml.Absent(nameof(Longitude));

        public Field Elevation { get; private set; } = xml.Absent(nameof(Elevation));

        public Field Depth { get; private set; } = xml.Absent(nameof(Depth));

        public Site ToSite(string station) => new(station, Latitude.Latitude(), Longitude.Longitude(), Elevation.Elevation());

        public void Take(string child)
        {
            switch (child)
            {
                case nameof(Latitude):
                    Latitude = xml.Content();
                    break;
                case nameof(Longitude):
                    Longitude = xml.Content();
                    break;
                case nameof(Elevation):
                    Elevation = Metres();
                    break;
                case nameof(Depth):
                    Depth = Metres();
                    break;
            }
        }

        private Field Metres()
        {
            var unit = xml.Attribute("unit");
            bool isMetres = unit.Text.ToLowerInvariant() is "" or "m" or "meter" or "meters" or "metre" or "metres";
            return isMetres ? xml.Content() : throw (unit with { Name = $"the unit of {xml.Name}" }).Fault("must be METERS");
        }
    }
}
