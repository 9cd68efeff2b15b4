using System.Text.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Sources.SeedLink;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Tests.Promises;

/// <summary>Each folder of Fixtures/ is what a release stored, from synthetic data. Every later version must open it whole.</summary>
public sealed class FixtureTests : IDisposable
{
    private const string Quake = "XX.QUAKE..HHZ";
    private const string Pump = "XX.PUMP..HNZ";

    // Both streams are in alarm at this sample, where the fixtures end.
    private const int Cut = 1700;

    private static readonly string Root = Paths.InRepository("tests/StreamMonitor.Tests/Promises/Fixtures");

    private readonly Site _site = new();

    public static TheoryData<string> Releases => [.. Directory.GetDirectories(Root).Select(folder => Path.GetFileName(folder))];

    private static double[] QuakeSamples => LabelledFolder.Event(LabelledFolder.Low, seed: 100);

    private static double[] PumpSamples =>
        [.. LabelledFolder.Draw(LabelledFolder.Low, 200, 1), .. LabelledFolder.Draw(LabelledFolder.High, 1500, 2)];

    [Fact]
    public async Task ThisVersion_HasItsFixtures()
    {
        string folder = Path.Combine(Root, typeof(StreamProcessor).Assembly.GetName().Version!.ToString(2));
        if (!Directory.Exists(folder) && Environment.GetEnvironmentVariable("RECORD_SURFACE") == "1")
        {
            await MakeAsync(Directory.CreateDirectory(folder).FullName);
        }

        Assert.True(Directory.Exists(folder), "RECORD_SURFACE=1 makes them.");
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task AStore_OpensWhole_AndItsStreamsAndDeliveriesGoOn(string release)
    {
        string folder = Path.Combine(Root, release);
        File.Copy(Path.Combine(folder, SqliteDatabase.FileName), _site.Folder.PathOf($"state/{SqliteDatabase.FileName}"));
        var recorded = File.ReadAllLines(Path.Combine(folder, "alarms.jsonl")).Select(line => JsonNode.Parse(line)!).ToList();
        var listed = (await _site.RunAsync("alarms", "--json")).Lines;
        Assert.Equal(recorded, listed, (then, now) => then.AsObject().All(field => JsonNode.DeepEquals(field.Value, now[field.Key])));
        using (var store = AlarmStore.Open(_site.Database))
        {
            Assert.Equal("service", Assert.Single(store.Silences(now: 0)).Comment);
            Assert.Equal(2, JsonSerializer.Deserialize<SeedLinkPosition>(store.Position("s")!.Place)!.Stations.Count);
            Assert.All(recorded, alarm => Assert.NotEmpty(EvidenceJson.Read(store, alarm.Text("id")!)!["waveform"]!.Numbers("samples")));
        }

        await using var receiver = await Receiver.StartAsync();
        await using var daemon = await _site.StartAsync([.. Profiles(folder), .. Site.Webhook("ops", receiver)]);
        Assert.Equal("raised", JsonNode.Parse((await receiver.NextAsync()).Body)!.Text("state"));
        await Site.SendAsync(daemon, QuakeSamples.Packets()[(Cut / 100)..], Quake);
        var verdict = (await daemon.StopAsync()).Last(change => change.Kind == AlarmKind.Event);
        Assert.Equal((recorded.Raised("event")[0].Text("id"), "low"), (verdict.Id, verdict.Leading));

        // The oldest store has no learnt states. Nothing that a store does have may start afresh.
        const string StatesAreNew = $"{Quake}: 'states' starts afresh, because the snapshot has no section for it. The rest goes on";
        Assert.Equal(daemon.Count(StatesAreNew), daemon.Count("afresh"));
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void ASnapshotAndItsTrainedSet_Open_AndClearTheAlarmThatWasOpen(string release)
    {
        var profile = new MonitorProfile { Models = ModelSet.Load(Path.Combine(Root, release, "states.json")) };
        var processor = StreamProcessor.Restore(Pump, profile, File.ReadAllBytes(Path.Combine(Root, release, "stream.snapshot")));
        Assert.Equal(("high", Cut), (processor.Reigning, processor.Continuity.Samples));
        Assert.Empty(processor.Restarts);
        var later = LabelledFolder.Draw(LabelledFolder.Low, 4000, 3).Packets().Select(packet => packet.Shifted(Cut / 100));
        var cleared = Assert.Single(processor.Run(later), change => change.Kind == AlarmKind.Regime);
        Assert.Equal((AlarmState.Cleared, "high", "normal"), (cleared.State, cleared.Model, cleared.Successor));
    }

    [Fact]
    public void AStreamStoredWithoutLearntStates_IsStillWarm_AndLearnsItsNormalState()
    {
        string folder = Path.Combine(Root, "0.1");
        File.Copy(Path.Combine(folder, SqliteDatabase.FileName), _site.Folder.PathOf($"state/{SqliteDatabase.FileName}"));
        using var store = AlarmStore.Open(_site.Database);
        var profile = new MonitorProfile { Models = ModelSet.Load(Path.Combine(folder, "events.json")) };

        var processor = StreamProcessor.Restore(Quake, profile, store.Streams("s").Single(stream => stream.Id == Quake).Snapshot);

        Assert.Equal(["states"], processor.Restarts.Select(restart => restart.Section));
        Assert.False(processor.IsWarmingUp);
        processor.Run(Signals.Noise(20_000, seed: 1).Packets().Select(packet => packet.Shifted(Cut / 100)));
        Assert.Equal("state 1", processor.Reigning);
    }

    public void Dispose() => _site.Dispose();

    private static string[] Profiles(string folder) =>
    [
        $"Profiles:quake:Streams={Quake}", $"Profiles:quake:Models={folder}/events.json",
        $"Profiles:pump:Streams={Pump}", $"Profiles:pump:Models={folder}/states.json",
    ];

    private async Task MakeAsync(string folder)
    {
        var states = Enumerable.Range(0, 10).Select(i => LabelledFolder.Record(
            i % 2 == 0 ? "normal" : "high", i, LabelledFolder.Draw(i % 2 == 0 ? LabelledFolder.Low : LabelledFolder.High, 4000, 10 + i)));
        await CommandResult.Json("train", LabelledFolder.Events(12).Save(_site.Folder), "--out", $"{folder}/events.json");
        await CommandResult.Json("train", states.Save(_site.Folder), "--out", $"{folder}/states.json");

        List<TestRecord> records =
        [
            .. from stream in ((string Id, double[] Samples)[])[(Quake, QuakeSamples[..Cut]), (Pump, PumpSamples)]
               from packet in stream.Samples.Packets()
               select new TestRecord(stream.Id, packet, Recordings.MiniSeed(packet.Samples, stream.Id, packet.Start)),
        ];
        using var server = new SeedLinkServer(records);
        string[] source = ["Type=seedlink", $"Address={server.Address}", "Streams=*", "Start=2025-01-01", _site.Store];
        await using (var daemon = await Daemon.StartAsync(
            [.. source, .. Profiles(folder), .. Site.Hook("ops", "Type=exec", "Command=false")]))
        {
            await daemon.ReceivedAsync(2 * Cut);
            string id = (await daemon.StopAsync()).Raised(AlarmKind.Event)[^1].Id;
            await _site.RunAsync("alarms", "--label", $"{id}=low");
            await _site.RunAsync("alarms", "--acknowledge", daemon.Alarms.Raised(AlarmKind.Regime)[0].Id);
            await _site.RunAsync("silence", "YY.*", "--comment", "service");
        }

        File.WriteAllText($"{folder}/alarms.jsonl", (await _site.RunAsync("alarms", "--json")).Output);
        using (var store = AlarmStore.Open(_site.Database))
        {
            File.WriteAllBytes($"{folder}/stream.snapshot", store.Streams("s").Single(stream => stream.Id == Pump).Snapshot);
        }

        File.Copy(Path.Combine(_site.State, SqliteDatabase.FileName), Path.Combine(folder, SqliteDatabase.FileName));
    }
}
