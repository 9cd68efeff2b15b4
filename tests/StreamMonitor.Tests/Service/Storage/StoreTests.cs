using System.Data.Common;
using System.Net;
using System.Text.Json.Nodes;
using Dapper;
using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Tests.Service.Storage;

public sealed class SqliteStoreTests() : StoreTests(onPostgres: false);

public sealed class PostgresStoreTests() : StoreTests(onPostgres: true);

public abstract class StoreTests(bool onPostgres) : IDisposable
{
    private static readonly HttpClient Client = new();

    private readonly Site _site = new(onPostgres);

    [Fact]
    public async Task Run_WhenTheDiskFills_GoesOnMonitoringAndDeliveringShowsTheFaultAndCatchesUp()
    {
        await using var receiver = await Receiver.StartAsync();
        await using var daemon = await _site.StartAsync(Site.Webhook("ops", receiver));
        var ledger = daemon.Get<MonitorService>().Ledger!;
        var packets = TestNetwork.Counts(12_000, 1).Packets();

        // SQLite then fails exactly as it does on a full disk. Hosted PostgreSQL turns read-only.
        ledger.Enter(
            entry => entry.Store.Connection.Execute(onPostgres ? "SET default_transaction_read_only = on" : "PRAGMA max_page_count = 1"));
        await Site.SendAsync(daemon, packets);
        foreach (var alarm in packets.Alarms())
        {
            Assert.Equal(alarm.ToJson().ToJsonString(), (await receiver.NextAsync()).Body);
        }

        using var health = await Client.GetAsync($"{daemon.Url}/healthz", TestContext.Current.CancellationToken);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, health.StatusCode);
        Assert.Matches("disk is full|read-only", await health.Content.ReadAsStringAsync(TestContext.Current.CancellationToken));
        Assert.Empty(_site.Stored());

        ledger.Enter(entry => entry.Store.Connection.Execute(onPostgres ? "RESET ALL" : "PRAGMA max_page_count = 1000000"));
        await daemon.LoggedAsync("has caught up");
        await daemon.StopAsync();
        using var store = AlarmStore.Open(_site.Database);
        Assert.True(onPostgres || store.Connection.ExecuteScalar<string>("PRAGMA integrity_check") == "ok");
        Assert.Equal(packets.Alarms().Select(alarm => alarm.ChangeId()), _site.Stored().Select(alarm => alarm.ChangeId()));
        Assert.Empty(store.Undelivered());
    }

    [Fact]
    public async Task Run_ASecondDaemonOnTheSameStore_IsRefused()
    {
        await using var first = await _site.StartAsync();
        using var second = ChildProcess.Streammon("run", "--set", "Urls=none", "--set", Daemon.Qualified(_site.Store));
        var result = await second.ExitAsync();
        Assert.Equal(1, result.Code);
        Assert.Matches(
            $"^error: ({_site.State}|PostgreSQL database .*): another daemon is using (it|this Monitor:StateDirectory)$", result.Error);
    }

    [Fact]
    public void Migrate_AnOlderStoreKeepsItsRows_AFailedStepLeavesNoTrace_AndANewerStoreIsRefused()
    {
        using var connection = (onPostgres ? _site.Database : new SqliteDatabase(null)).Connect();
        string[] steps = ["CREATE TABLE t (a BIGINT); INSERT INTO t VALUES (7)", "ALTER TABLE t ADD b BIGINT DEFAULT 8"];
        Migrations.Apply(connection, "x.db", steps[..1]);
        Assert.ThrowsAny<DbException>(() => Migrations.Apply(connection, "x.db", [steps[0], "DELETE FROM t; nonsense"]));
        Migrations.Apply(connection, "x.db", steps);
        Assert.Equal((7, 8), connection.QuerySingle<(long, long)>("SELECT a, b FROM t"));
        Assert.Contains(
            "version 2, which is newer",
            Assert.Throws<InvalidDataException>(() => Migrations.Apply(connection, "x.db", steps[..1])).Message);
    }

    [Fact]
    public async Task Alarms_Evidence_HoldsTheWaveformAroundTheOnsetTheCusumAndTheBispectrum()
    {
        double[] x =
            [.. Signals.Noise(12_000, seed: 1, deviation: 50).WithBurst(6000, 300, gain: 15).Select(count => Math.Round(count) + 8e8)];
        await using var daemon = await _site.StartAsync();
        await Site.SendAsync(daemon, x.Packets());
        var alarm = (await daemon.StopAsync())[0];
        var evidence = (await _site.RunAsync("alarms", "--evidence", alarm.Id)).Lines[0];

        var waveform = evidence["waveform"]!;
        int first = (int)Math.Round(100 * Feed.Seconds(waveform.Time("start")));
        Assert.InRange(6000 - first, 3900, 4100);
        Assert.Equal(x[first..(first + 8192)], waveform.Numbers("samples"));
        Assert.Equal(alarm.Statistic, evidence["cusum"]!.Numbers("values").Max(), 0.01);
        double onset = Math.Round(100 * Feed.Seconds(alarm.Onset)) - first;
        Assert.Equal((onset - 32, 8192 - onset), (evidence["before"]!.Number("samples"), evidence["after"]!.Number("samples")));
    }

    [Theory]
    [InlineData("Retention:Days=0.0005", 0)]
    [InlineData("Retention:Megabytes=0.1", 2)]
    [InlineData("Retention:Days=1", 9)]
    public async Task Run_PastItsRetention_DropsTheOldestAlarmsButNeverAnOpenOne(string setting, int clearedKept)
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var daemon = await _site.StartAsync(clock, setting, "Profiles:all:SilentSeconds=0");
        await Site.SendAsync(daemon, TestNetwork.Counts(39_100, 1).Packets());
        await daemon.UntilAsync(() => daemon.Alarms.Count == 19);
        clock.Advance(TimeSpan.FromSeconds(61));
        await daemon.StopAsync();

        double[] onsets = [.. _site.Stored().Raised(AlarmKind.Event).Select(alarm => Math.Round(Feed.Seconds(alarm.Onset)))];
        Assert.InRange(onsets.Length - 1, clearedKept, clearedKept == 2 ? 6 : clearedKept);
        Assert.Equal(Enumerable.Range(0, 10).Select(i => 30.0 + (40 * i)).TakeLast(onsets.Length), onsets);
    }

    [Fact]
    public async Task Run_FromASnapshotThatCannotBeRead_ClearsTheAlarmThatWasOpen()
    {
        await using (var before = await _site.StartAsync())
        {
            await Site.SendAsync(before, Site.Quake[..31]);
        }

        using (var store = AlarmStore.Open(_site.Database))
        {
            Assert.Equal(1, store.Connection.Execute("UPDATE streams SET snapshot = @zeros", new { zeros = new byte[100] }));
        }

        await using var after = await _site.StartAsync();
        await Site.SendAsync(after, Signals.Noise(10_000, seed: 2).Packets().Select(packet => packet.Shifted(31)));
        Assert.Contains("was restarted during this alarm", Assert.Single(await after.StopAsync()).Summary);
        Assert.Equal([AlarmState.Raised, AlarmState.Cleared], _site.Stored().Select(alarm => alarm.State));
    }

    [Fact]
    public async Task Run_AfterARestart_StillKnowsThatASlowChannelIsNotSilent()
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using (var before = await _site.StartAsync(clock))
        {
            await Site.SendAsync(before, Signals.Noise(200, seed: 1).Packets(rate: 1), "slow");
            await Site.SendAsync(before, Signals.Noise(200, seed: 1).Packets(), "fast");
        }

        await using var after = await _site.StartAsync(clock);
        clock.Advance(TimeSpan.FromSeconds(200));
        await after.UntilAsync(() => !after.Alarms.IsEmpty);
        Assert.Equal("fast", Assert.Single(await after.StopAsync()).Stream);
    }

    [Fact]
    public async Task Run_UnderEverNewStreamNames_KeepsStreamsSnapshotsAndMetricsWithinTheirLimits()
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var daemon =
            await _site.StartAsync(clock, ":MaxStreams=20", ":ForgetStreamsAfterDays=0.001", "Profiles:all:SilentSeconds=0");
        var lines = new List<int>();
        for (int round = 0; round < 10; round++)
        {
            clock.Advance(TimeSpan.FromMinutes(2));
            await daemon.UntilAsync(() => !daemon.Streams.Any());
            var names = Enumerable.Range(0, 50).Select(i => Sources.IngestTests.Json($"s{round}.{i}", Site.Quake[0]));
            Assert.Equal(
                HttpStatusCode.UnprocessableEntity, (await Sources.IngestTests.PostAsync(daemon, string.Join('\n', names))).StatusCode);
            await daemon.UntilAsync(() => daemon.Streams.Count(stream => stream.Samples > 0) == 20);
            string metrics = await Client.GetStringAsync($"{daemon.Url}/metrics", TestContext.Current.CancellationToken);
            Assert.Contains("streammon_streams 20", metrics);
            Assert.Contains($"streammon_source_dropped_samples_total{{source=\"s\"}} {3000 * (round + 1)}", metrics);
            lines.Add(metrics.Split('\n').Length);
        }

        await daemon.StopAsync();
        using var store = AlarmStore.Open(_site.Database);
        Assert.Equal(20, store.Streams("s").Count());
        Assert.Single(lines.Distinct());
    }

    [Fact]
    public async Task Run_WithAMisspeltKeyAndABadLimit_ListsBothBeforeAnyFileOrPortIsOpened()
    {
        var result =
            await _site.RunAsync("run", "--shake", "0", "--set", "Monitor:Sources:shake:Prot=1", "--set", "Monitor:Networks:n:Stations=1");
        Assert.Equal((1, 2, false), (result.Code, result.Error.Trim().Split('\n').Length, Directory.Exists(_site.State)));
        Assert.Contains("there is no appsettings.json here", (await CommandResult.Of("run")).Error);
    }

    [Fact]
    public async Task Health_OfADaemonWithAFailingHook_IsReadyAndDegraded()
    {
        await using var daemon = await _site.StartAsync(Site.Hook("ops", "Type=exec", "Command=false", "Retries=0"));
        async Task<string> GetAsync(string route) => await Client.GetStringAsync(daemon.Url + route, TestContext.Current.CancellationToken);
        Assert.Equal(("ready", "ok"), (await GetAsync("/readyz"), JsonNode.Parse(await GetAsync("/healthz"))!.Text("status")));
        await Site.SendAsync(daemon, Site.Quake);
        await daemon.LoggedAsync("given up", times: 2);
        Assert.Equal("""{"status":"degraded","faults":{"hook ops":"the program exited with 1"}}""", await GetAsync("/healthz"));
        Assert.Contains("streammon_alarm_changes_total{kind=\"event\",state=\"raised\"} 1", await GetAsync("/metrics"));
    }

    public void Dispose()
    {
        _site.Dispose();
        GC.SuppressFinalize(this);
    }
}
