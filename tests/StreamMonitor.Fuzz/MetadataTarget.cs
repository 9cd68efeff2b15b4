using System.Text;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Engine.Stations.Formats;

namespace StreamMonitor.Fuzz;

/// <summary>Files of stations in each format, whose responses are then used, and files of velocities.</summary>
internal static class MetadataTarget
{
    private const string Xml = """
        <?xml version="1.0" encoding="UTF-8"?>
        <FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2"><Network code="XX">
        <Station code="AAA" startDate="2020-01-01T00:00:00Z"><Latitude>46.5</Latitude><Longitude>8.25</Longitude><Elevation>900</Elevation>
        <Channel code="EHZ" locationCode="00" endDate="2599-12-31T23:59:59"><Latitude>46.5</Latitude><Longitude>8.25</Longitude>
        <Elevation unit="METERS">880</Elevation><Depth>20</Depth><Response><InstrumentSensitivity><Value>4e8</Value>
        <Frequency>10</Frequency><InputUnits><Name>M/S</Name></InputUnits></InstrumentSensitivity><Stage number="1"><PolesZeros>
        <PzTransferFunctionType>LAPLACE (HERTZ)</PzTransferFunctionType>
        <Zero><Real>0</Real><Imaginary>0</Imaginary></Zero><Zero><Real>0</Real><Imaginary>0</Imaginary></Zero>
        <Pole><Real>-0.7</Real><Imaginary>0.7</Imaginary></Pole><Pole><Real>-0.7</Real><Imaginary>-0.7</Imaginary></Pole>
        </PolesZeros></Stage></Response></Channel></Station></Network></FDSNStationXML>
        """;

    private const string Text = """
        #Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Scale|ScaleFreq|ScaleUnits|StartTime|EndTime
        XX|AAA|--|HNZ|46.5|8.25|900|0|4.2e5|1|M/S**2|2020-01-01T00:00:00|
        XX|AAA|00|HHZ|46.5|8.25|900|20|0.6|0.02|nm/s|2020-01-01T00:00:00|2021-01-01T00:00:00
        """;

    public static IEnumerable<byte[]> StationSeeds() =>
        Bytes(Xml, Text, "station,latitude,longitude,elevation\nXX.AAA,46.5,8.25,900\n\"XX.BBB\",-12,350,-4000\n");

    public static IEnumerable<byte[]> VelocitySeeds() => Bytes("depthKm,vp,vs\n-1,4.5,2.6\n5,6,3.5\n", "Vs;Vp;Depth (km)\r\n3,5;6,0;0\r\n");

    public static bool ReadStations(byte[] input) => Takes(input, content => Use(StationFile.Read(content, "stations")));

    public static bool ReadVelocities(byte[] input) => Takes(input, content => VelocityFile.Read(content, "velocities"));

    private static IEnumerable<byte[]> Bytes(params string[] texts) => texts.Select(Encoding.UTF8.GetBytes);

    private static bool Takes(byte[] input, Action<Stream> read)
    {
        try
        {
            using var content = new MemoryStream(input);
            read(content);
            return true;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private static void Use(Inventory inventory)
    {
        foreach (var epoch in inventory.Epochs)
        {
            inventory.SiteOf(epoch.Channel ?? epoch.Site.Station, epoch.Start);
            var filter = epoch.Response is null ? null : WoodAndersonFilter.For(epoch.Response, sampleRate: 100);
            if (filter is not null && !double.IsFinite(filter.Step(0) + filter.Step(1000)))
            {
                throw new InvalidOperationException("A response gives a swing that is no number.");
            }
        }
    }
}
