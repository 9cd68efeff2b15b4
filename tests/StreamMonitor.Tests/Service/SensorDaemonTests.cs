using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Status;
using StreamMonitor.Tests.Service.Sources;

namespace StreamMonitor.Tests.Service;

public sealed class SensorDaemonTests : IDisposable
{
    private const string Combine = "Profiles:default:Combine=station";

    private static readonly MonitorProfile Profile = new() { Combine = Combination.Station };

    private readonly Site _site = new(onPostgres: false);

    [Fact]
    public async Task Run_StoppedDuringAnEventWithChannelsApart_StoresTheAlarmsOfAnUnbrokenRun()
    {
        var packets = SyntheticSensor.Packets("ZNE", 6000, 3000);
        var isEarly = packets.ToLookup(each => Feed.Seconds(each.Packet.Start) < (each.Letter == 'N' ? 32 : 35));
        await using (var first = await _site.StartAsync(Combine))
        {
            await SendAsync(first, isEarly[true]);
            await first.UntilAsync(() => first.Streams.Count(stream => stream.State == StreamState.Alarm) == 3);
        }

        await using var second = await _site.StartAsync(Combine);
        await SendAsync(second, isEarly[false]);
        await second.StopAsync();
        Assert.Equal(SyntheticSensor.Alarms(packets, Profile).Select(Text), _site.Stored().Select(Text));
    }

    [Fact]
    public async Task Run_KilledAtRandomMoments_StoresTheAlarmsOfAnUnbrokenRun()
    {
        var packets = SyntheticSensor.Packets("ZNE", 60_000, [.. Enumerable.Range(1, 29).Select(count => 2000 * count)]);
        byte[] records = [.. packets.SelectMany(each => Recordings.MiniSeed(each.Packet.Samples, each.Stream, each.Packet.Start))];
        string file = _site.Folder.Write("all.mseed", records);
        string[] settings = ["Urls=none", "Type=files", $"Path={file}", ":CheckpointSeconds=0.1", Combine, _site.Store];
        string[] Arguments(int speed) =>
        [
            "run", "--config", _site.Folder.Write("site.json", "{}"),
            .. settings.Append($"Speed={speed}").SelectMany(each => (string[])["--set", Daemon.Qualified(each)]),
        ];

        for (int kill = 1; kill <= 3; kill++)
        {
            using var victim = ChildProcess.Streammon(Arguments(speed: 100));
            await victim.LoggedAsync("Source s: ");
            await Patience.UntilAsync(() => _site.Stored().Count >= 10 * kill);
            await victim.KillAsync();
        }

        using var survivor = ChildProcess.Streammon([.. Arguments(speed: 0), "--once"]);
        await survivor.ExitAsync();
        Assert.Equal(SyntheticSensor.Alarms(packets, Profile).Select(Text).Order(), _site.Stored().Select(Text).Order());
    }

    [Fact]
    public async Task Run_AChannelThatStops_HoldsUpTheOthersOnlyForSeconds()
    {
        var clock = new FakeTimeProvider();
        await using var daemon = await _site.StartAsync(clock, Combine);
        var packets = SyntheticSensor.Packets("ZNE", 4000, 3000);
        await SendAsync(daemon, packets.Where(each => each.Letter != 'N' || Feed.Seconds(each.Packet.Start) < 20));
        await daemon.UntilAsync(() => daemon.Streams.Sum(stream => stream.Samples) == 10_000);
        Assert.Empty(daemon.Alarms);

        clock.Advance(TimeSpan.FromSeconds(12));
        await daemon.UntilAsync(() => daemon.Alarms.Any(alarm => alarm.Stream == SyntheticSensor.Id));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Post_ABacklogOfOneChannelAfterAnother_StoresTheAlarmsOfTimeOrder(bool isOneRequest)
    {
        var packets = SyntheticSensor.Packets("ZNE", 40_000, 3000, 30_000);
        var bodies = packets.GroupBy(each => each.Stream).Select(Body);

        // A short wait leaves the merging of the request as the only thing that can save the channels.
        await using var daemon = await _site.StartAsync(
            new FakeTimeProvider(), Combine, $"Profiles:default:ChannelWaitSeconds={(isOneRequest ? 0 : 120)}");
        foreach (string body in isOneRequest ? [string.Join('\n', bodies)] : bodies)
        {
            (await IngestTests.PostAsync(daemon, body)).EnsureSuccessStatusCode();
            await daemon.UntilAsync(() => daemon.Streams.Sum(stream => stream.Samples) == daemon.Source().Samples);
        }

        await daemon.StopAsync();
        Assert.Equal(EventTexts(SyntheticSensor.Alarms(packets, Profile)), EventTexts(_site.Stored()));
    }

    [Fact]
    public async Task Run_AChannelThatComesAfterTheWait_IsLoggedAtOnce()
    {
        await using var daemon = await _site.StartAsync(Combine, "Profiles:default:ChannelWaitSeconds=0");
        foreach (var channel in SyntheticSensor.Packets("ZN", 4000).GroupBy(each => each.Stream))
        {
            (await IngestTests.PostAsync(daemon, Body(channel))).EnsureSuccessStatusCode();
        }

        await daemon.LoggedAsync("samples left out of its events");
    }

    [Fact]
    public void Grace_ForAChannelThatStaysBehind_EndsAfterTheWaitByTheWallClock()
    {
        var clock = new FakeTimeProvider();
        var grace = new BacklogGrace(clock);
        var sensor = new SyntheticSensor(SyntheticSensor.Combined);
        clock.Advance(TimeSpan.FromHours(1));
        Assert.True(grace.Lasts(sensor.Sensor));

        var channel = new StreamProcessor(SyntheticSensor.Id + 'Z', SyntheticSensor.Combined);
        sensor.Sensor.Connect(channel);
        foreach (var each in SyntheticSensor.Packets("Z", 20_000))
        {
            using var block = each.Packet.ToBlock(each.Stream);
            sensor.Sensor.Process(channel, block, mayBeBacklog: true);
        }

        clock.Advance(TimeSpan.FromSeconds(119));
        Assert.True(grace.Lasts(sensor.Sensor));
        clock.Advance(TimeSpan.FromSeconds(2));
        Assert.False(grace.Lasts(sensor.Sensor));
    }

    [Fact]
    public async Task Replay_AFileOfOneChannelAfterAnotherThatCannotBeSorted_GivesTheAlarmsOfTimeOrder()
    {
        var packets = SyntheticSensor.Packets("ZNE", 40_000, 3000, 30_000);
        string file = _site.Folder.PathOf("backlog.jsonl");
        File.WriteAllLines(file, packets.GroupBy(each => each.Stream).Select(Body));

        var changes = await CommandResult.Json("replay", file, "--set", $"Monitor:{Combine}");
        Assert.Equal(
            SyntheticSensor.Alarms(packets).Select(change => (change.Id, change.Peak)),
            changes.Where(change => change.Text("kind") == "event").Select(change => (change.Text("id")!, (double?)change["peak"])));
    }

    [Fact]
    public async Task Api_ForTheEventOfASensor_HasItsEvidenceAndItsStream()
    {
        await using var daemon = await _site.StartAsync(Combine, "Urls=http://127.0.0.1:0");
        await SendAsync(daemon, SyntheticSensor.Packets("ENZ", 3300, 3000));
        await daemon.UntilAsync(() => _site.Stored().Count > 0);
        var api = new Api(daemon.Url);

        var evidence = await api.JsonAsync($"alarms/{_site.Stored()[0].Id}/evidence");
        Assert.NotEmpty(evidence["waveform"]!["samples"]!.AsArray());
        Assert.True(evidence["cusum"]!["values"]!.AsArray().Max(value => (double)value!) > (double)evidence["cusum"]!["threshold"]!);
        var health = (await api.JsonAsync($"streams/{SyntheticSensor.Id}"))["health"]!;
        Assert.Equal((Feed.Stream, SyntheticSensor.Id), ((string?)health["stream"], (string?)health["sensor"]));
        Assert.Empty(await ((IMonitor)daemon.Get<MonitorService>()).OrphansAsync(_site.Stored()));
    }

    [Theory]
    [InlineData("station", "channel")]
    [InlineData("channel", "station")]
    public async Task Reload_WithAnotherCombineDuringAnEvent_ClearsItAndRaisesTheNextInTheNewWay(string before, string after)
    {
        string Write(string combine) =>
            _site.Folder.Write("site.json", $$"""{ "Monitor": { "Profiles": { "default": { "Combine": "{{combine}}" } } } }""");
        int EventsOf(string combine) => combine == "station" ? 1 : 3;
        var packets = SyntheticSensor.Packets("ZNE", 9000, 3000, 8000);
        var settings = Daemon.Settings(Write(before), "Type=http", "Urls=http://127.0.0.1:0", _site.Store);
        await using var daemon = await Daemon.StartAsync(settings);
        await SendAsync(daemon, packets[..(3 * 33)]);
        await daemon.UntilAsync(() => daemon.Alarms.Raised(AlarmKind.Event).Count == EventsOf(before));

        Write(after);
        await daemon.UntilAsync(() => daemon.Alarms.Count(alarm => alarm.State == AlarmState.Cleared) == EventsOf(before));
        await SendAsync(daemon, packets[(3 * 40)..]);
        var later = (await daemon.StopAsync()).Raised(AlarmKind.Event).Where(alarm => Feed.Seconds(alarm.Onset) > 70);
        Assert.Equal(EventsOf(after), later.DistinctBy(alarm => alarm.Stream).Count());
    }

    public void Dispose() => _site.Dispose();

    private static string Text(Alarm alarm) => alarm.ToJson().ToJsonString();

    private static IEnumerable<string> EventTexts(IEnumerable<Alarm> changes) =>
        changes.Where(change => change.Kind == AlarmKind.Event).Select(Text).Order();

    private static string Body(IEnumerable<ChannelPacket> packets) =>
        string.Join('\n', packets.Select(each => IngestTests.Json(each.Stream, each.Packet)));

    private static async Task SendAsync(Daemon daemon, IEnumerable<ChannelPacket> packets)
    {
        foreach (var each in packets)
        {
            await Site.SendAsync(daemon, [each.Packet], each.Stream);
        }
    }
}
