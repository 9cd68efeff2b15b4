using System.IO.Compression;
using System.Numerics;
using System.Text;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Engine.Stations.Formats;
using StreamMonitor.Waveforms;
using Site = StreamMonitor.Engine.Stations.Site;

namespace StreamMonitor.Tests.Engine.Stations;

public sealed class StationFileTests
{
    private const string Header = "station,latitude,longitude,elevation\n";
    private const string Place = "<Latitude>46.125</Latitude><Longitude>-8.3</Longitude><Elevation>1900</Elevation>";

    private const string ChannelHeader =
        "#Network | Station | Location | Channel | Latitude | Longitude | Elevation | Depth | Azimuth | Dip | SensorDescription | "
        + "Scale | ScaleFreq | ScaleUnits | SampleRate | StartTime | EndTime\n";

    private static readonly Site Aaa = new("XX.AAA", 46.125, -8.3, 1900);

    [Theory]
    [InlineData(Header + "XX.AAA,46.125,-8.3,1900")]
    [InlineData(Header + "XX.AAA,46.125,351.7,1900\n\n,,,\nXX.AAA,46.125,-8.3,1900\n")]
    [InlineData("Our stations\r\n\r\nELEVATION;Lon;Lat;Notes;Station\r\n1\u00A0900;\u22128,3;46,125;\"a;\r\nb\";XX.AAA\r\n")]
    [InlineData("Network Code\tStation Code\tLatitude (°N)\tLongitude (°E)\tElevation [m]\tName\nXX\tAAA\t46.125\t-8.3\t1900\tAlp")]
    [InlineData("# The station with its latitude longitude and elevation\nnet sta  lat lon elev\nXX  AAA  46.125 -8.3 1900")]
    [InlineData("#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime\nXX|AAA|46.125|-8.3|1900|5\" hole|2001-01-01|")]
    [InlineData(ChannelHeader + "XX|AAA|--|HHZ|46.125|-8.3|1930|30|0|-90|||||100|2001-01-01T00:00:00.0000|2599-12-31T23:59:59")]
    [InlineData($"\n<?xml version='1.0' encoding='windows-1252'?><FDSNStationXML><Network code='XX'><Station code='AAA'>{Place}"
        + "<o:Latitude xmlns:o='urn:other'>1</o:Latitude><Site><Name>Zürich</Name></Site><Channel/></Station></Network></FDSNStationXML>")]
    public void Read_AnOrdinaryFile_InAnyEncodingOrGzipped_GivesItsStation(string text)
    {
        Encoding[] marked = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];
        List<byte[]> forms = [Encoding.UTF8.GetBytes(text), Gzip(text), .. marked.Select(each => each.GetBytes($"\uFEFF{text}"))];
        Assert.All(forms, bytes =>
        {
            var inventory = Read(bytes);
            Assert.Equal([Aaa], inventory.Sites);
            Assert.Equal(Aaa, inventory.SiteOf("XX.AAA..HHZ", Feed.Start));
        });
    }

    [Theory]
    [InlineData("", "x, line 1: it must be StationXML, FDSN station text with its header, or a table")]
    [InlineData("station,latitude,longitude,elevation (km)\nXX.A,1,2,3", "x, line 1: it must be StationXML")]
    [InlineData("station,lat,lat,longitude,elevation\n", "x, line 1: it has two columns named latitude")]
    [InlineData(Header + "\nXX.A,170.2,-43,0", "x, line 3: latitude is '170.2', and must be from -90 to 90 degrees")]
    [InlineData(Header + "XX.A,43°12',1,0", "x, line 2: latitude is '43°12'', and must be a plain number")]
    [InlineData(Header + "XX.A,1,2", "x, line 2: elevation is missing")]
    [InlineData(Header + "XX.A,1,2,\"1,900\"", "x, line 2: elevation is '1,900', and its comma may mark decimals or thousands")]
    [InlineData("sta;lat;lon;elev\nXX.A;1,5;2;1.900", "x, line 2: elevation is '1.900', and its point may mark decimals or thousands")]
    [InlineData(Header + "XX.A,46,5,8,3,100", "x, line 2: it has 6 cells, and the header has 4")]
    [InlineData(Header + "XX.A.00,1,2,3", "x, line 2: station is 'XX.A.00', and must be like NET.STA")]
    [InlineData(Header + "XX.A,1,2,3\nXX.A,1,5,3", "x, line 3: 'XX.A' has another place on line 2")]
    [InlineData("start,end," + Header + "2020-01-01,2019-01-01,XX.A,1,2,3", "x, line 2: end is '2019-01-01', and must not be before start")]
    [InlineData("start," + Header + "1/2/2020,XX.A,1,2,3", "x, line 2: start is '1/2/2020', and must be like 2024-01-31")]
    [InlineData("<!DOCTYPE html>\n<html/>", "x, line 2: it is not StationXML, because its root is 'html'")]
    [InlineData("\n<FDSNStationXML>\n<Network code='XX'>", "x, line 3: not valid XML: Unexpected end of file")]
    [InlineData("<FDSNStationXML/>\n<FDSNStationXML/>", "x, line 2: not valid XML: There are multiple root elements")]
    [InlineData("<!DOCTYPE a [<!ENTITY e 'XX'>]><FDSNStationXML>\n<Network code='&e;'/></FDSNStationXML>", "x, line 2: not valid XML")]
    [InlineData("<FDSNStationXML><Network>\n<Station code='A'/></Network></FDSNStationXML>", "x, line 2: Latitude is missing")]
    [InlineData("<FDSNStationXML><Network><Station code='A'>\n<Elevation unit='FEET'/>", "x, line 2: the unit of Elevation is 'FEET'")]
    public void Read_BadMetadata_NamesTheFileTheLineAndTheCause(string text, string message) =>
        Assert.StartsWith(message, Assert.Throws<InvalidDataException>(() => Read(text)).Message);

    [Fact]
    public void Read_BeyondALimitOrCutShort_IsRefused()
    {
        static string Refusal(byte[] bytes) => Assert.Throws<InvalidDataException>(() => Read(bytes)).Message;
        string rows = string.Concat(Enumerable.Range(0, 500).Select(i => $"XX.S{i},1,2,{i}\n"));
        Assert.Equal("x: its gzip data is damaged or cut short", Refusal(Gzip(Header + rows)[..^40]));
        Assert.Equal("x, line 2: it is longer than 16384 bytes", Refusal(Encoding.UTF8.GetBytes(Header + new string('a', 20_000))));
        string nested = "<FDSNStationXML>" + string.Concat(Enumerable.Repeat("<a>", 200));
        Assert.Equal("x, line 1: its elements are nested more than 100 deep", Refusal(Encoding.UTF8.GetBytes(nested)));
    }

    [Fact]
    public void Epochs_OfAStationThatMovedAndChangedItsSensor_AreChosenByTime()
    {
        // The first epoch was left open by mistake, and the last has no response.
        var inventory = Read(ChannelHeader + """
            XX|AAA||HHZ|1|1|0|0|0|-90||100|1|M/S|100|2010-01-01T00:00:00|
            XX|AAA||HHZ|3|3|0|0|0|-90|||||100|2020-01-01T00:00:00|
            XX|AAA||HHZ|2|2|0|0|0|-90||200|1|M/S|100|2015-01-01T00:00:00|2020-01-01T00:00:00
            """);
        long[] times = [Time("2009-12-31"), Time("2010-01-01"), Time("2015-01-01"), Time("2020-01-01") - 1, Time("2020-01-01")];
        Assert.Equal([null, 1, 2, 2, 3], times.Select(time => inventory.SiteOf("XX.AAA..HHZ", time)?.Latitude));
        Assert.Equal([null, 100, 200, 200, null], times.Select(time => inventory.ResponseOf("XX.AAA..HHZ", time)?.Sensitivity));
    }

    [Theory]
    [InlineData("XX.AAA.10.HHZ", 47, 1800)]
    [InlineData("XX.AAA.10.HH", 47, 1800)]
    [InlineData("XX.AAA.10.HHE", 47, 1800)]
    [InlineData("XX.AAA..EHZ", 48, 1700)]
    [InlineData("XX.AAA..HNZ", 46.125, 1895)]
    [InlineData("XX.AAA..BHZ", 46.125, 1900)]
    public void SiteOf_AChannelOrASensor_IsItsOwnPlaceBelowTheGround(string stream, double latitude, double elevation)
    {
        static string Channel(string location, string code, int latitude, int elevation, int depth) =>
            $"<Channel locationCode='{location}' code='{code}'><Latitude>{latitude}</Latitude><Longitude>0</Longitude>"
            + $"<Elevation>{elevation}</Elevation><Depth>{depth}</Depth><Response/></Channel>";

        // The first gives the elevation of the ground, the second that of the sensor, and the third no place at all.
        string channels = Channel("10", "HHZ", 47, 1900, 100) + Channel("  ", "EHZ", 48, 1700, 200) + Channel("--", "HNZ", 0, 0, 5);
        var site = Read(Xml(channels)).SiteOf(stream, 0)!;
        Assert.Equal((latitude, elevation), (site.Latitude, site.ElevationMetres));
    }

    [Fact]
    public void SiteOf_ATablesStream_IsThatOfItsName() => Assert.Equal(2, Read(Header + "pump,1,2,3").SiteOf("pump.x", 0)!.Longitude);

    [Theory]
    [InlineData("M/S", "m/s", 5)]
    [InlineData("nm/s", "m/s", 5e9)]
    [InlineData("M/S**2", "m/s²", 5)]
    [InlineData("cm/sec/sec", "m/s²", 500)]
    [InlineData("m/s^2", "m/s²", 5)]
    [InlineData("g", "m/s²", 0.509858)]
    [InlineData("MM", "m", 5000)]
    [InlineData("µm", "m", 5e6)]
    [InlineData("hPa", "hPa", 5)]
    public void ResponseOf_AnyUnit_IsInMetresAndSecondsOrAsGiven(string given, string unit, double sensitivity)
    {
        var response = Read(ChannelHeader + $"XX|AAA||HHZ|1|1|0|0|0|-90||-5|1|{given}|100||").ResponseOf("XX.AAA..HHZ", 0)!;
        Assert.Equal(unit, response.Unit);
        Assert.Equal(1, response.Sensitivity / sensitivity, 1e-6);
    }

    [Fact]
    public void ResponseOf_StationXml_HasTheAnaloguePolesInRadians()
    {
        static string Stage(string type, int real) =>
            $"<Stage><PolesZeros><InputUnits><Name>M/S</Name></InputUnits><PzTransferFunctionType>{type}</PzTransferFunctionType>"
            + $"<Pole><Real>{real}</Real><Imaginary>0</Imaginary></Pole></PolesZeros></Stage>";
        string stages = Stage("LAPLACE (HERTZ)", -1) + Stage("DIGITAL (Z-TRANSFORM)", 1) + Stage("LAPLACE (RADIANS/SECOND)", -3);
        string sensitivity = "<InstrumentSensitivity><Value>7</Value><Frequency>2</Frequency></InstrumentSensitivity>";
        var inventory = Read(Xml($"<Channel code='HHZ'><Response>{sensitivity}{stages}</Response></Channel>"));
        var expected = new Response(7, "m/s") { FrequencyHz = 2, Poles = [new Complex(-Math.Tau, 0), -3] };
        Assert.Equal(expected, inventory.ResponseOf("XX.AAA..HHZ", 0));
    }

    [Fact]
    public void Over_AnotherInventory_KeepsItsOwnPlaces_AndBorrowsWhatItLacks()
    {
        var other = Read(ChannelHeader + "XX|AAA||HHZ|1|1|0|0|0|0||9|1|M/S|100||\nXX|BBB||HHZ|2|2|0|0|0|0|||||100||");
        var both = Inventory.Of([Aaa]).Over(other);
        Assert.Equal([Aaa, new Site("XX.BBB", 2, 2, 0)], both.Sites);
        Assert.Equal(both.Sites, [both.SiteOf("XX.AAA..HHZ", 0)!, both.SiteOf("XX.BBB..HHZ", 0)!]);
        Assert.Equal(9, both.ResponseOf("XX.AAA..HHZ", 0)!.Sensitivity);
        Assert.False(both.IsLike(Inventory.Of([Aaa])));
    }

    [Fact]
    public void Velocities_InAnyOrderOfColumns_AreLayersFromTheTop() => Assert.Equal(
        [new Layer(-1.5, 3.125, 1.7), new Layer(4, 6, 3.5)],
        Velocities("Vs (km/s);Vp (km/s);Density;Depth [km]\r\n1,7;3,125;2;-1,5\r\n3,5;6;3;4\r\n").Layers);

    [Theory]
    [InlineData("", "x: it holds no layer")]
    [InlineData("0,6000,3500", "x, line 2: vp is '6000', and must be from 0.01 to 15 km/s")]
    [InlineData("0,3.5,6", "x, line 2: vs is '6', and must be below vp")]
    [InlineData("0,1.5,0", "x, line 2: vs is '0', and must be from 0.01 to 15 km/s")]
    [InlineData("0,5,3\n5000,6,3.5", "x, line 3: depthKm is '5000', and must be from -9 to 1000 km")]
    [InlineData("5,6,3.5\n5,7,4", "x, line 3: depthKm is '5', and must be greater than in the row above")]
    public void Velocities_ThatAreWrong_NameTheLineAndTheCause(string rows, string message) =>
        Assert.StartsWith(message, Assert.Throws<InvalidDataException>(() => Velocities($"depthKm,vp,vs\n{rows}")).Message);

    [Fact]
    public void Velocities_OfTooManyLayers_AreRefused()
    {
        string rows = string.Concat(Enumerable.Range(0, 101).Select(top => $"{top},6,3\n"));
        var error = Assert.Throws<InvalidDataException>(() => Velocities($"depthKm,vp,vs\n{rows}"));
        Assert.Equal("x, line 102: it is above the limit of 100 layers", error.Message);
    }

    private static string Xml(string channels) =>
        $"<FDSNStationXML xmlns='http://www.fdsn.org/xml/station/1'><Network code='XX'><Station code='AAA'>{Place}{channels}"
        + "</Station></Network></FDSNStationXML>";

    private static long Time(string text) => DataTime.TryParse(text, out long time) ? time : throw new FormatException(text);

    private static Inventory Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private static Inventory Read(byte[] bytes) => StationFile.Read(new MemoryStream(bytes), "x");

    private static VelocityModel Velocities(string text) => VelocityFile.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), "x");

    private static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }
}
