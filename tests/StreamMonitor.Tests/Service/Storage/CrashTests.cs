using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Tests.Service.Storage;

public sealed class SqliteCrashTests() : CrashTests(onPostgres: false);

public sealed class PostgresCrashTests() : CrashTests(onPostgres: true);

/// <summary>The real executable, ended with SIGKILL.</summary>
public abstract class CrashTests(bool onPostgres) : IDisposable
{
    private readonly Site _site = new(onPostgres);

    [Theory]
    [InlineData("seedlink", 20)]
    [InlineData("files", 5)]
    [InlineData("follow", 5)]
    public async Task Run_KilledAtRandomMomentsDuringAFeed_StoresAndDeliversTheAlarmsOfAnUnbrokenRun(string way, int kills)
    {
        var records = TestNetwork.Records(120_000, "AA.ONE..HHZ", "BB.TWO..HHZ");
        using var server = new SeedLinkServer(records) { Arrived = 0 };
        await using var receiver = await Receiver.StartAsync((_, _) => Task.Delay(15));
        string file =
            _site.Folder.Write("feed/all.mseed", way == "files" ? [.. records.SelectMany(record => record.Bytes)] : Array.Empty<byte>());
        string[] Run(double speed) => Arguments(
        [
            .. way == "seedlink" ? ["Type=seedlink", $"Address={server.Address}", "Streams=*", "Start=2025-01-01"]
                : (string[])["Type=files", $"Path={file}", $"Follow={way == "follow"}", $"Speed={speed}", "PollSeconds=0.01"],
            ":CheckpointSeconds=0.1",
            .. Site.Webhook("ops", receiver),
        ]);
        void Arrive(int count)
        {
            File.AppendAllBytes(
                file, way == "follow" ? [.. records[server.Arrived..count].SelectMany(record => record.Bytes)] : Array.Empty<byte>());
            server.Arrived = count;
        }

        var random = new Random(1);
        for (int kill = 0; kill < kills; kill++)
        {
            using var victim = ChildProcess.Streammon(Run(speed: 300));
            await victim.LoggedAsync("Source s: ");
            for (int step = random.Next(5, 50); step > 0; step--)
            {
                Arrive(Math.Min(server.Arrived + (60 / kills), records.Count - 100));
                await Task.Delay(10, TestContext.Current.CancellationToken);
            }

            // On a busy machine, no victim might otherwise have lived to store anything.
            await Patience.UntilAsync(() => kill < kills - 1 || _site.Stored().Count > 0);
            Assert.Equal(137, (await victim.KillAsync()).Code);
        }

        var expected = records.Alarms().OrderBy(alarm => alarm.Onset).ThenBy(alarm => alarm.Id, StringComparer.Ordinal).ToList();
        Assert.InRange(_site.Stored().Count, 1, expected.Count - 1);
        Arrive(records.Count);
        using var survivor = ChildProcess.Streammon(Run(speed: 0));
        var received = new List<ReceivedRequest>();
        while (received.DistinctBy(request => request.Body).Count() < expected.Count)
        {
            received.Add(await receiver.NextAsync());
        }

        await survivor.TerminateAsync();
        received.AddRange(receiver.Drain());
        Assert.Equal(expected.Select(Text), _site.Stored().Select(Text));
        Assert.Equal(expected.Select(Text).Order(), received.Select(request => request.Body).Distinct().Order());
        Assert.Equal(expected.Count, received.DistinctBy(request => (request.Body, request.Headers["webhook-id"])).Count());
        Assert.InRange(received.Count - expected.Count, 0, kills);
    }

    [Fact]
    public async Task Run_KilledWhileManySnapshotsAreNewerThanThePosition_StoresTheAlarmsOfAnUnbrokenRun()
    {
        int many = 50 * Environment.ProcessorCount;
        var records = TestNetwork.Records(12_000, [.. Enumerable.Range(0, many).Select(i => $"XX.S{i}..HHZ")]);
        string file = _site.Folder.Write("all.mseed", [.. records.SelectMany(record => record.Bytes)]);
        string[] Run(int speed) =>
            Arguments(["Type=files", $"Path={file}", $"Speed={speed}", ":CheckpointSeconds=1", "Networks:n:Streams=none"]);
        bool IsAhead()
        {
            using var store = AlarmStore.Open(_site.Database);
            var sent = JsonNode.Parse(store.Position("s")?.Heard ?? "{}")!;
            return store.Streams("s").Any(stream => stream.Heard > ((long?)sent[stream.Id] ?? long.MaxValue));
        }

        do
        {
            using var victim = ChildProcess.Streammon(Run(speed: 15));
            await victim.LoggedAsync("Source s: ");
            await Patience.UntilAsync(IsAhead);
            await victim.KillAsync();
        }
        while (!IsAhead());

        using var survivor = ChildProcess.Streammon([.. Run(speed: 0), "--once"]);
        await survivor.ExitAsync();
        Assert.Equal(records.Alarms().Select(Text).Order(), _site.Stored().Select(Text).Order());
        using var after = AlarmStore.Open(_site.Database);
        Assert.All(
            after.Streams("s"), stream => Assert.Equal(0, StreamProcessor.Restore(stream.Id, new(), stream.Snapshot).Continuity.Repeated));
    }

    [Fact]
    public async Task Run_KilledDuringAnAlarmWithADeliveryPending_SendsItOpensNoSecondAlarmAndStillClears()
    {
        bool down = true;
        await using var receiver =
            await Receiver.StartAsync((_, context) => Task.FromResult(context.Response.StatusCode = down ? 503 : 200));
        string[] settings = Site.Webhook("ops", receiver);
        using (var victim = ChildProcess.Streammon(Arguments(["Type=http", "Urls=http://127.0.0.1:0", .. settings])))
        {
            using var client = new HttpClient();
            using var body =
                new StringContent(string.Join('\n', Site.Quake[..31].Select(packet => Sources.IngestTests.Json(Feed.Stream, packet))));
            await client.PostAsync(
                $"{(await victim.LoggedAsync("Serving")).Split(' ')[^1]}/api/v1/ingest", body, TestContext.Current.CancellationToken);
            await victim.LoggedAsync("answered 503");
            await victim.KillAsync();
        }

        string id = receiver.Drain().ToList()[0].Headers["webhook-id"];
        down = false;
        await using var daemon = await _site.StartAsync(settings);
        await Site.SendAsync(daemon, Site.Quake[31..]);
        var (raised, cleared) = (await receiver.NextAsync(), await receiver.NextAsync());
        await daemon.StopAsync();

        Assert.Equal((id, "cleared"), (raised.Headers["webhook-id"], JsonNode.Parse(cleared.Body)!.Text("state")));
        Assert.Equal(Site.Quake.Alarms().Select(Text), _site.Stored().Select(Text));
    }

    public void Dispose()
    {
        _site.Dispose();
        GC.SuppressFinalize(this);
    }

    private static string Text(Alarm alarm) => alarm.ToJson().ToJsonString();

    private string[] Arguments(string[] settings) =>
    [
        "run", "--config", _site.Folder.Write("site.json", "{}"),
        .. settings.Prepend("Urls=none").Append(_site.Store).Select(Daemon.Qualified).SelectMany(setting => (string[])["--set", setting]),
    ];
}
