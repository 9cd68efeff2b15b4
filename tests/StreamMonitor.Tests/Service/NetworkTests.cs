using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Tests.Service;

/// <summary>Network alarms of whole replays and daemons.</summary>
public sealed class NetworkTests : IDisposable
{
    private const string GrafenbergArray = "data/continuous/array_grf_1991-12-17.mseed";

    private readonly Site _site = new();

    [Fact]
    public async Task Replay_TheLocalNetworkAtUnterhaching_GivesOneNetworkAlarmForEachClearEvent()
    {
        var changes = await CommandResult.Json("replay", Paths.Shared("data/continuous/BW.UH*.slist"));
        Assert.Equal(["16:24:3", "16:27:3"], changes.Raised("network").Select(alarm => alarm.Text("onset")![11..18]));
    }

    [Theory]
    [InlineData("channel", 24)]
    [InlineData("channel", 1000)]
    [InlineData("station", 240)]
    [InlineData("station", 1000)]
    public async Task Replay_TheKurilEarthquakeAtTheGrafenbergArray_IsOneAlarmWithNoLocalOrigin(string combine, int alarmsPerDay)
    {
        string[] settings =
        [
            $":Stations={Paths.Shared("data/networks/array_grf.csv")}", "Networks:GR:Stations=4",
            $"Profiles:default:Combine={combine}", $"Profiles:default:AlarmsPerDay={alarmsPerDay}",
        ];
        var changes = await CommandResult.Json(["replay", Paths.Shared(GrafenbergArray), .. SyntheticEarthquake.Flags(settings)]);

        // The P wave comes at 06:49. Another signal crosses the array 35 minutes later.
        var records = changes.FindAll(change => change.Text("kind") == "network" && change.Text("onset")![11..15] is "06:4" or "06:5");
        Assert.Single(records.DistinctBy(record => record.Text("id")));
        Assert.All(records, record => Assert.Null(record["origin"]));
        Assert.InRange(records[^1].Items("picks").Count(), 18, 19);
    }

    [Fact]
    public async Task Run_TheEarthquakeAtTheGrafenbergArray_IsOneNetworkAlarmAndAtMostThreeGroupedMessages()
    {
        await using var receiver = await Receiver.StartAsync();
        string[] hook = Site.Webhook("ops", receiver, "GroupSeconds=30");
        await using var daemon = await Daemon.StartAsync(["Type=files", $"Path={Paths.Shared(GrafenbergArray)}", "Speed=0", .. hook]);
        await daemon.LoggedAsync("All sources have finished");
        Assert.Single((await daemon.StopAsync()).Raised(AlarmKind.Network));
        Assert.InRange(receiver.Drain().Count(), 1, 3);
    }

    [Fact]
    public async Task Run_FollowingTheArraySplitByStation_GivesTheAlarmOfAReplay()
    {
        string file = Paths.Shared(GrafenbergArray);
        foreach (var station in Recordings.Read(file).Blocks.GroupBy(block => block.Stream, block => block.Packet))
        {
            var records = station.SelectMany(packet => Recordings.MiniSeed(packet.Samples, station.Key, packet.Start, packet.Rate));
            _site.Folder.Write($"feed/{station.Key}.mseed", [.. records]);
        }

        string folder = Path.Combine(_site.Folder.Root, "feed");
        var replayed = (await CommandResult.Json("replay", folder)).FindLast(change => change.Text("kind") == "network")!;
        await using var daemon = await Daemon.StartAsync("Type=files", $"Path={folder}", "Follow=true");
        await daemon.UntilAsync(() => daemon.Alarms.Any(change => change is { Kind: AlarmKind.Network, State: AlarmState.Cleared }));

        var last = Assert.Single(Alarm.LatestOfEach(await daemon.StopAsync()), change => change.Kind == AlarmKind.Network);
        Assert.Equal((replayed.Text("id"), 19), (last.Id, last.Picks.Count));
        Assert.Equal(replayed["picks"]!.ToJsonString(), last.ToJson()["picks"]!.ToJsonString());
    }

    [Fact]
    public async Task Run_WithThreeOfSixStationsDead_GivesThreeAlarmsForThreeShocks()
    {
        await using var daemon = await _site.StartAsync("Networks:n:WaitSeconds=0.2");
        foreach (int station in Enumerable.Range(0, 6))
        {
            // The shocks come after 30, 70 and 110 s. The first three stations stop 1.5 s into the first.
            var packets = TestNetwork.Counts(station < 3 ? 3150 : 12_000, seed: station + 1).Packets();
            await Site.SendAsync(daemon, packets, $"XX.S{station}..HHZ");
        }

        List<Alarm> Answers() => [.. Alarm.LatestOfEach(daemon.Alarms).Where(last => last.Kind == AlarmKind.Network)];
        await daemon.UntilAsync(() => Answers().Count(last => last.State == AlarmState.Cleared) == 3);
        await daemon.StopAsync();
        Assert.Equal([6, 3, 3], Answers().Select(last => last.Picks.Count));
    }

    [Fact]
    public async Task Run_AStationThatReportsAfterTheAllClearAndARestart_RevisesTheStoredAlarmAndTellsItsHook()
    {
        await using var receiver = await Receiver.StartAsync();
        string[] settings = Site.Webhook("ops", receiver, "Kinds=network");
        foreach (string stations in (string[])["ABC", "D"])
        {
            await using var daemon = await _site.StartAsync(settings);
            foreach (char station in stations)
            {
                await Site.SendAsync(daemon, Site.Quake, $"XX.{station}..HHZ");
            }

            await daemon.UntilAsync(() => daemon.Alarms.Any(change => change is { Kind: AlarmKind.Network, State: AlarmState.Cleared }));
            await daemon.StopAsync();
        }

        string[] course = ["raised 3", "cleared 3", "cleared 4"];
        var told = receiver.Drain().Select(request => JsonNode.Parse(request.Body)!);
        Assert.Equal(course, told.Select(record => $"{record["state"]} {record["statistic"]}"));
        using var store = AlarmStore.Open(_site.Database);
        Assert.Equal(4, Assert.Single(store.RecentEvents(100), last => last.Kind == AlarmKind.Network).Picks.Count);
        Assert.Empty(store.Unassociated());
    }

    public void Dispose() => _site.Dispose();
}
