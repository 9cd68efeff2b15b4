using System.Diagnostics;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Tests.Engine.Networks;

namespace StreamMonitor.Tests.Cluster;

/// <summary>Three nodes and two servers leave no room on a small machine for other tests beside them.</summary>
[CollectionDefinition(nameof(ClusterTests), DisableParallelization = true), Collection(nameof(ClusterTests))]
public sealed class ClusterTests : IDisposable
{
    private static readonly TimeSpan PromisedFailover = TimeSpan.FromSeconds(30);

    private readonly TestCluster _cluster = new();

    // Of different networks, because the records of a network alarm on the way to its answer depend on how long a failover takes.
    private readonly List<TestRecord> _records = TestNetwork.Records(120_000, [.. Enumerable.Range(0, 6).Select(i => $"N{i}.ST{i}..HHZ")]);

    [Fact]
    public async Task Nodes_KilledFrozenAndRestartedInTurn_StoreAndDeliverTheAlarmsOfAnUnbrokenRun()
    {
        await using var receiver = await Receiver.StartAsync();
        using var server = new SeedLinkServer(_records) { Arrived = 0 };
        await StartAsync(server, Site.Webhook("ops", receiver));
        using var flowing = Flow(server);

        int killed = await _cluster.NodeWithAsync("hooks", asked: 0), other = (killed + 1) % 3;
        await _cluster[killed].KillAsync();
        await ResumedAsync("a kill", other, server, 1, 2);
        await _cluster.StartAsync(killed);
        await _cluster.SettledAsync(other, 1, 1, 1);

        int frozen = await _cluster.NodeWithAsync("hooks", other);
        _cluster[frozen].Signal("STOP");
        await ResumedAsync("a freeze", (frozen + 1) % 3, server, 1, 2);
        _cluster[frozen].Signal("CONT");
        await _cluster[frozen].LoggedAsync("another node has taken it over");
        await _cluster.SettledAsync((frozen + 1) % 3, 1, 1, 1);

        for (int node = 0; node < 3; node++)
        {
            var stopping = _cluster[node].TerminateAsync();
            await ResumedAsync("a stop", (node + 1) % 3, server, 1, 2);
            Assert.Equal(0, (await stopping).Code);
            await _cluster.StartAsync(node);
            await _cluster.SettledAsync(node, 1, 1, 1);
        }

        await flowing.DisposeAsync();
        await AssertNothingIsMissingAsync(server, receiver);
    }

    [Fact]
    public async Task RedisAndPostgres_AwayForAMinute_ShowInHealthAndCostNothing()
    {
        await using var receiver = await Receiver.StartAsync();
        using var server = new SeedLinkServer(_records) { Arrived = 0 };
        await StartAsync(server, Site.Webhook("ops", receiver));
        using var flowing = Flow(server);
        async Task<bool> ShowsAsync(string part) => (await _cluster.Api(1).JsonAsync("/healthz"))["faults"]![part] is not null;

        await _cluster.StopRedisAsync();
        await Patience.UntilAsync(() => ShowsAsync("cluster"));
        _cluster.Postgres.Stop();
        await Patience.UntilAsync(() => ShowsAsync("store"));
        Assert.Equal((503, 6), (await _cluster.Api(2).StatusAsync("GET", "alarms"), (await _cluster.Api(2).ListAsync("streams")).Count));
        await Task.Delay(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken);
        _cluster.Postgres.Start();
        await _cluster.StartRedisAsync();

        await _cluster.SettledAsync(1, 1, 1, 1);
        await flowing.DisposeAsync();
        await AssertNothingIsMissingAsync(server, receiver);
    }

    [Fact]
    public async Task Stations_OnDifferentNodes_GiveOneNetworkAlarm_AndEveryNodeServesTheWholeCluster()
    {
        await using var receiver = await Receiver.StartAsync();
        using var server = new SeedLinkServer(TestNetwork.Records(4000, "XX.ST0..HHZ", "XX.ST1..HHZ", "XX.ST2..HHZ")) { Arrived = 0 };
        await StartAsync(server, ["Sources:posts:Type=http", .. Site.Webhook("ops", receiver)], 1, 1, 2);
        Assert.Equal(201, await _cluster.Api(0).StatusAsync("POST", "silences", """{"streams":"*","kind":"event"}"""));
        await Task.Delay(TimeSpan.FromSeconds(3), TestContext.Current.CancellationToken);
        server.Arrived = 108;
        foreach (var (i, packet) in Site.Quake.Index())
        {
            Assert.Equal(202, await _cluster.Api(i % 3).StatusAsync("POST", "ingest", Service.Sources.IngestTests.Json("posted", packet)));
        }

        JsonNode[] told = [JsonNode.Parse((await receiver.NextAsync()).Body)!, JsonNode.Parse((await receiver.NextAsync()).Body)!];
        Assert.Equal(["network raised", "network cleared"], told.Select(change => $"{change["kind"]} {change["state"]}"));
        await Patience.UntilAsync(() => _cluster.Stored().Count == 10);
        Assert.Equal(3, Assert.Single(_cluster.Stored().Raised(AlarmKind.Network)).Picks.Count);
        Assert.Equal(
            Site.Quake.Alarms().Select(alarm => alarm.Time), _cluster.Stored().Where(a => a.Stream == "posted").Select(a => a.Time));
        for (int node = 0; node < 3; node++)
        {
            // One node has two of the four shards, and they may both be stations.
            var streams = await _cluster.Api(node).ListAsync("streams");
            Assert.Equal((4, 3), (streams.Count, streams.DistinctBy(stream => stream.Text("node")).Count()));
            var page = await _cluster.Api(node).ListAsync("streams?sort=-stream&offset=2&limit=2");
            Assert.Equal(["XX.ST1..HHZ", "XX.ST0..HHZ"], page.Select(stream => stream.Text("stream")));
            Assert.All(page, stream => Assert.Equal(64, stream["sparkline"]!.AsArray().Count));
            Assert.Equal(4000, (await _cluster.Api(node).JsonAsync("streams/XX.ST1..HHZ"))["waveform"]!.Items("samples").Count());
        }
    }

    [Fact]
    public async Task CopyStore_FromADaemonStoppedDuringAnAlarm_LetsTheShardsGoOnWhereItStopped()
    {
        await using var receiver = await Receiver.StartAsync();
        using var server = new SeedLinkServer(_records) { Arrived = 6 * 100 };
        string state = _cluster.Folder.PathOf("state");
        await using (var single = await Daemon.StartAsync(
            [.. Source(server), $":StateDirectory={state}", .. Site.Webhook("ops", receiver)]))
        {
            await single.ReceivedAsync(_records[..server.Arrived].Samples());
        }

        server.Oldest = server.Arrived - 6;
        string[] copy = ["copy-store", state, .. _cluster.Arguments()];
        Assert.Contains("alarms 18, changes 30", (await CommandResult.Of(copy)).Error);
        Assert.Contains("it must be empty", (await CommandResult.Of(copy)).Error);
        await StartAsync(server, Site.Webhook("ops", receiver));
        await AssertNothingIsMissingAsync(server, receiver);
    }

    [Fact]
    public async Task AnEarthquakeOnThreeNodes_WhoseDispatcherIsKilledInTheMiddle_EndsWithTheSolutionOfAReplay()
    {
        var quake = new SyntheticEarthquake(_cluster.Folder);
        await using var receiver = await Receiver.StartAsync();
        using var server = new SeedLinkServer(quake.Records) { Arrived = 0 };
        await StartAsync(server, [.. quake.Settings, .. Site.Webhook("ops", receiver, "Kinds=network")]);

        server.Arrived = quake.Records.FindIndex(record => Feed.Seconds(record.Packet.Start) > SyntheticEarthquake.Shock.Seconds + 8);
        await receiver.NextAsync();
        await _cluster[await _cluster.NodeWithAsync("hooks", asked: 0)].KillAsync();
        server.Arrived = quake.Records.Count;

        var expected = SyntheticEarthquake.Answer(await quake.ReplayAsync());
        (string, AlarmState, string) Outcome(Alarm last) => (last.Id, last.State, NetworkRun.Essence(last));
        await Patience.UntilAsync(
            () => Outcome(SyntheticEarthquake.Answer(_cluster.Stored())) == Outcome(expected),
            () => $"{Outcome(SyntheticEarthquake.Answer(_cluster.Stored()))}\n{Outcome(expected)}");
    }

    public void Dispose() => _cluster.Dispose();

    private static string[] Source(SeedLinkServer server) =>
        ["Type=seedlink", $"Address={server.Address}", "Streams=*", "Start=2025-01-01", "Shards=3", ":CheckpointSeconds=2"];

    private static string Text(Alarm alarm) => alarm.ToJson().ToJsonString();

    /// <summary>At about five times real time, with an event every eight seconds.</summary>
    private Timer Flow(SeedLinkServer server) => new(_ => server.Arrived = Math.Min(server.Arrived + 6, _records.Count), null, 0, 200);

    private async Task StartAsync(SeedLinkServer server, string[] settings, params int[] shards)
    {
        _cluster.Settings = [.. Source(server), .. settings];
        await _cluster.StartRedisAsync();
        await Task.WhenAll(Enumerable.Range(0, 3).Select(_cluster.StartAsync));
        await _cluster.SettledAsync(0, shards is [] ? [1, 1, 1] : shards);
    }

    /// <summary>Monitoring has resumed when every stream has been heard up to a time that had not come at the fault.</summary>
    private async Task ResumedAsync(string fault, int asked, SeedLinkServer server, params int[] shards)
    {
        var (watch, time) = (Stopwatch.StartNew(), _records[server.Arrived + 12].End);
        await Patience.UntilAsync(async () =>
            (await _cluster.Api(asked).ListAsync("streams"))
                .Count(each => each["lastSample"] is not null && each.Time("lastSample") > time) == 6);
        TestContext.Current.SendDiagnosticMessage($"Monitoring resumed {watch.Elapsed.TotalSeconds:0.0} s after {fault}.");
        Assert.InRange(watch.Elapsed, default, PromisedFailover);
        await _cluster.SettledAsync(asked, shards);
    }

    private async Task AssertNothingIsMissingAsync(SeedLinkServer server, Receiver receiver)
    {
        server.Arrived = _records.Count;
        var expected = _records.Alarms().OrderBy(alarm => alarm.Onset).ThenBy(alarm => alarm.Id, StringComparer.Ordinal).ToList();
        var delivered = new HashSet<string>();
        while (delivered.Count < expected.Count)
        {
            delivered.Add((await receiver.NextAsync()).Headers["webhook-id"]);
        }

        Assert.Equal(expected.Select(Text), _cluster.Stored().Select(Text));
        Assert.Equal(expected.Select(alarm => alarm.ChangeId()).Order(), delivered.Order());
    }
}
