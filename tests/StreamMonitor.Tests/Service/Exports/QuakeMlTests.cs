using System.Text.Json.Nodes;
using System.Xml.Linq;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Exports;
using static StreamMonitor.Tests.Support.SyntheticAlarms;

namespace StreamMonitor.Tests.Service.Exports;

public sealed class QuakeMlTests
{
    // Checks a file against both forms of the schema, which ObsPy ships, and prints what ObsPy reads from it.
    private const string Reader = """
        import json, os, sys
        import obspy.io.quakeml
        from lxml import etree

        schemas = os.path.join(os.path.dirname(obspy.io.quakeml.__file__), "data")
        document = etree.parse(sys.argv[1])
        etree.XMLSchema(etree.parse(os.path.join(schemas, "QuakeML-1.2.xsd"))).assertValid(document)
        etree.RelaxNG(etree.parse(os.path.join(schemas, "QuakeML-1.2.rng"))).assertValid(document)

        def describe(pick):
            return f"{pick.waveform_id.id} {pick.phase_hint} {pick.time - obspy.UTCDateTime(2025, 1, 1)}"

        catalog = obspy.read_events(sys.argv[1])
        origin, magnitude = catalog[0].preferred_origin(), catalog[0].preferred_magnitude()
        quality = origin.quality
        counts = f"{quality.used_phase_count} {quality.used_station_count} {quality.associated_station_count}"
        print(json.dumps({
            "origin": f"{origin.time} {origin.latitude} {origin.longitude} {origin.depth}",
            "quality": f"{counts} {quality.standard_error}",
            "magnitude": f"{magnitude.magnitude_type} {magnitude.mag} {magnitude.origin_id == origin.resource_id} {catalog[0].event_type}",
            "arrivals": [
                f"{describe(a.pick_id.get_referred_object())} {a.phase} {a.time_residual} {a.time_weight}" for a in origin.arrivals],
            "others": [", ".join(describe(pick) for pick in event.picks) for event in catalog[1:]],
        }))
        """;

    [Fact]
    public async Task ObsPy_FindsItValid_AndReadsTheOriginTheArrivalsAndTheMagnitude()
    {
        string python = await FindObsPyAsync();
        var loneSensor = Event("XX.JKL..BH", 100) with { Components = "12Z", SOnset = At(104) };
        var oldNetwork = Event("YY", 200) with { Kind = AlarmKind.Network, Picks = [new Pick("YY.A..HHZ", At(200))] };
        using var folder = new TempFolder();
        string file = folder.Write(
            "events.xml", Write([.. Events, Cleared with { Model = "quarry_blast" }, loneSensor, oldNetwork, Event("<pump> & fan", 300)]));

        using var reader = new ChildProcess(python, ["-c", Reader, file]);
        var result = await reader.ExitAsync();
        Assert.True(result.Code == 0, result.Error);
        var read = JsonNode.Parse(result.Output)!;
        Assert.Equal("2025-01-01T00:00:00.250000Z -38.4123 175.9 7300.0", read.Text("origin"));
        Assert.Equal("4 2 3 0.04", read.Text("quality"));
        Assert.Equal("ML 2.13 True quarry blast", read.Text("magnitude"));
        Assert.Equal(
            [
                "XX.ABC..HHZ P 2.0 P 0.01 1.0",
                "XX.DEF.00.EHZ P 3.0 P -0.02 1.0",
                "XX.ABC..HHN S 3.5 S 0.05 1.0",
                "XX.GHI..HHZ P 4.0 P None 0.0",
                "XX.DEF.00.EHZ S 5.25 S -0.06 1.0",
            ],
            read.Items("arrivals").Select(each => $"{each}"));
        Assert.Equal(
            ["XX.JKL..BHZ P 100.0, XX.JKL..BH1 S 104.0", "YY.A..HHZ P 200.0", "XX.<pump> &.. P 300.0"],
            read.Items("others").Select(each => $"{each}"));
    }

    [Fact]
    public void AWithdrawnAlarm_IsLeftOut_AndEachOfItsEventsAppearsOnce()
    {
        // The heir has only the S pick of the sensor, whose time is not the onset of its event.
        var heir = Located with { Onset = At(3), Picks = [Located.Picks[1], Located.Picks[2]] };
        var events = Events.Select(each => each with { Network = Withdrawn.Id });
        var written = XDocument.Parse(Write([Withdrawn, heir, .. events])).Descendants().Where(each => each.Name.LocalName == "event");
        Assert.Equal([heir.Id, Unplaced.Id, ChannelAgain.Id], written.Select(each => each.Attribute("publicID")!.Value.Split('/')[^1]));
    }

    private static string Write(IReadOnlyList<Alarm> alarms)
    {
        using var text = new StringWriter();
        QuakeMl.Write(text, alarms);
        return text.ToString();
    }

    private static async Task<string> FindObsPyAsync()
    {
        string python = Environment.GetEnvironmentVariable("OBSPY_PYTHON") is { Length: > 0 } named ? named : LocalServer.Find("python3");
        using var probe = new ChildProcess(python, ["-c", "import obspy"]);
        Assert.SkipUnless((await probe.ExitAsync()).Code == 0, "It needs ObsPy: set OBSPY_PYTHON to what .ci/install-obspy prints.");
        return python;
    }
}
