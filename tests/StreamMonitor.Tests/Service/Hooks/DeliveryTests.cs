using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Service;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Hooks.Webhook;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Tests.Service.Hooks;

public sealed class SqliteDeliveryTests() : DeliveryTests(onPostgres: false);

public sealed class PostgresDeliveryTests() : DeliveryTests(onPostgres: true);

public abstract class DeliveryTests(bool onPostgres) : IDisposable
{
    private readonly Site _site = new(onPostgres);

    [Fact]
    public void Sign_TheKnownVector_Matches() => Assert.Equal(
        "v1,2kcH3/XtnE9+HP9NA3/JJhWVx+HWICzjDKTFGCSUG9I=",
        WebhookHook.Sign([.. Enumerable.Range(0, 32).Select(i => (byte)i)], "msg_1", 1_709_301_900, """{"type":"alarm.raised"}"""));

    [Fact]
    public async Task Run_OneHookAnswers429Then503WhileAnotherWorks_WaitsAsToldAndDeliversAfterTheAlarmHasCleared()
    {
        await using var working = await Receiver.StartAsync();
        await using var failing = await Receiver.StartAsync((n, context) =>
        {
            context.Response.StatusCode = n switch { 0 => 429, 1 => 503, _ => 200 };
            context.Response.Headers.RetryAfter = n == 0 ? "40" : null;
            return Task.CompletedTask;
        });
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        byte[] key = new byte[24];
        string[] signed = Site.Webhook("slow", failing, $"Secret=whsec_{Convert.ToBase64String(key)}", "TimeoutSeconds=600");
        await using var daemon =
            await _site.StartAsync(clock, ["Profiles:all:SilentSeconds=0", .. signed, .. Site.Webhook("good", working)]);
        await Site.SendAsync(daemon, Site.Quake);
        await working.NextAsync();
        await working.NextAsync();
        await daemon.LoggedAsync("answered 429; trying again in 40 s");

        var attempts = new List<ReceivedRequest>();
        await daemon.UntilAsync(() =>
        {
            clock.Advance(TimeSpan.FromSeconds(1));
            attempts.AddRange(failing.Drain());
            return attempts.Count == 4;
        });
        long[] times = [.. attempts.Select(request => long.Parse(request.Headers["webhook-timestamp"], null))];
        Assert.True(times[1] - times[0] >= 40 && times[2] - times[1] >= 1);
        Assert.Single(attempts[..3].DistinctBy(request => (request.Body, request.Headers["webhook-id"])));
        Assert.Equal(
            WebhookHook.Sign(key, attempts[2].Headers["webhook-id"], times[2], attempts[2].Body), attempts[2].Headers["webhook-signature"]);
        Assert.Equal("cleared", JsonNode.Parse(attempts[3].Body)!.Text("state"));
        Assert.Empty(working.Drain());
    }

    [Fact]
    public async Task Alarms_ADeliveryThatWasGivenUp_IsListedAndCanBeSentAgain()
    {
        await using var receiver =
            await Receiver.StartAsync((n, context) => Task.FromResult(context.Response.StatusCode = n == 0 ? 400 : 200));
        string url = receiver.Url.Replace("//", "//ops:p%40ss@", StringComparison.Ordinal);
        await using var daemon = await _site.StartAsync(Site.Hook("ops", "Type=webhook", $"Url={url}"));
        await Site.SendAsync(daemon, Site.Quake);
        var (refused, _) = (await receiver.NextAsync(), await receiver.NextAsync());
        Assert.Equal($"Basic {Convert.ToBase64String("ops:p@ss"u8)}", refused.Headers["Authorization"]);

        var lost = (await _site.RunAsync("alarms", "--undelivered", "--json")).Lines[0];
        Assert.Equal(("failed", "the receiver answered 400"), (lost.Text("state"), lost.Text("error")));
        Assert.Contains("1 deliveries", (await _site.RunAsync("alarms", "--resend", "all")).Error);
        Assert.Equal(refused.Headers["webhook-id"], (await receiver.NextAsync()).Headers["webhook-id"]);
        Assert.EndsWith("_cleared", (await receiver.NextAsync()).Headers["webhook-id"]);
        await daemon.StopAsync();
        Assert.Empty((await _site.RunAsync("alarms", "--undelivered", "--json")).Lines);
    }

    [Fact]
    public async Task Alarms_ResendWhileTheAllClearIsOnItsWay_EndsWithTheAllClear()
    {
        var resent = new TaskCompletionSource();
        await using var receiver = await Receiver.StartAsync(async (n, context) =>
        {
            await (n == 1 ? resent.Task : Task.CompletedTask);
            context.Response.StatusCode = n == 0 ? 400 : 200;
        });
        await using var daemon = await _site.StartAsync(Site.Webhook("ops", receiver, "TimeoutSeconds=120"));
        await Site.SendAsync(daemon, Site.Quake);
        async Task<string?> NextStateAsync() => JsonNode.Parse((await receiver.NextAsync()).Body)!.Text("state");
        Assert.Equal(("raised", "cleared"), (await NextStateAsync(), await NextStateAsync()));
        Assert.Contains("1 deliveries", (await _site.RunAsync("alarms", "--resend", "all")).Error);
        resent.SetResult();
        Assert.Equal(("raised", "cleared"), (await NextStateAsync(), await NextStateAsync()));
    }

    [Fact]
    public async Task Alarms_ResendOfABacklog_QueuesAPartAtATimeAndDeliversEachOnce()
    {
        var looked = new TaskCompletionSource();
        await using var receiver = await Receiver.StartAsync((_, _) => looked.Task);
        await using var daemon = await _site.StartAsync(Site.Webhook("ops", receiver, "TimeoutSeconds=120"));
        var (ledger, last) = (daemon.Get<MonitorService>().Ledger!, Site.Quake.Alarms()[^1]);
        var lost = Enumerable.Range(0, 520).Select(i => last with { Stream = $"XX.S{i}..HHZ" }).ToList();
        await ledger.WriteAsync([.. lost.SelectMany((alarm, i) => Statement.Change(alarm, i + 1, ledger.Clock.DataTimeNow())
            .Append(Statement.Delivery("ops", new Delivery(alarm, Attempts: 1), DeliveryState.Failed)))]);

        await _site.RunAsync("alarms", "--resend", "all");
        var sent = new List<ReceivedRequest> { await receiver.NextAsync() };
        Assert.Equal(20, await ledger.ReadAsync(store => store.Undelivered(DeliveryState.Again).Count));
        looked.SetResult();
        while (sent.Count < lost.Count)
        {
            sent.Add(await receiver.NextAsync());
        }

        Assert.Equal(lost.Select(alarm => alarm.Id).Order(), sent.Select(request => JsonNode.Parse(request.Body)!.Text("id")).Order());
    }

    [Fact]
    public async Task TryReserve_InAFullQueue_GivesUpOnlyWhatDoesNotFit()
    {
        await using var daemon = await _site.StartAsync();
        using var hook = Daemon.Settings(null, ["Type=http", .. Site.Hook("ops", "Type=file", "Path=unused.jsonl")]).Hooks[0];
        using var queue = new HookQueue(hook, daemon.Get<MonitorService>().Ledger!, hasRivals: false, NullLogger.Instance);
        var delivery = new Delivery(Site.Quake.Alarms()[0]);

        Assert.True(queue.TryReserve([.. Enumerable.Repeat(delivery, 100_000)], out _));
        Assert.False(queue.TryReserve([delivery], out string? refusal));
        Assert.Equal("100000 changes are waiting already", refusal);
        Assert.Equal((100_000, 1), (queue.Waiting, queue.Failed));
        queue.Complete();
    }

    [Fact]
    public async Task Run_AGroupThatWasTriedBeforeARestart_GoesOutAsTheSameMessage()
    {
        bool down = true;
        await using var receiver =
            await Receiver.StartAsync((_, context) => Task.FromResult(context.Response.StatusCode = down ? 503 : 200));
        string[] hook = Site.Webhook("ops", receiver, "GroupSeconds=3600");
        await using (var before = await _site.StartAsync(hook))
        {
            await Site.SendAsync(before, Site.Quake);
        }

        var tried = receiver.Drain().ToList()[0];
        down = false;
        await using var after = await _site.StartAsync(hook);
        var sent = await receiver.NextAsync();
        Assert.Equal((tried.Body, tried.Headers["webhook-id"]), (sent.Body, sent.Headers["webhook-id"]));
        Assert.Equal(["raised", "cleared"], JsonNode.Parse(sent.Body)!.Items("alarms").Select(change => change.Text("state")));
        Assert.StartsWith("event raised and cleared on ", JsonNode.Parse(sent.Body)!.Text("summary"));
    }

    [Fact]
    public async Task Run_TwoMessagesForSlack_GoASecondApart()
    {
        var clock = new FakeTimeProvider();
        await using var receiver = await Receiver.StartAsync();
        await using var daemon = await _site.StartAsync(clock, Site.Webhook("ops", receiver, "Format=slack"));
        await Site.SendAsync(daemon, Site.Quake);
        var first = await receiver.NextAsync();
        var second = receiver.NextAsync();
        await daemon.LoggedAsync("event cleared");
        await daemon.UntilAsync(() =>
        {
            clock.Advance(TimeSpan.FromSeconds(0.02));
            return second.IsCompleted;
        });
        Assert.NotEqual(first.Headers["webhook-timestamp"], (await second).Headers["webhook-timestamp"]);
    }

    [Fact]
    public async Task Run_AProgramThatOutlastsItsLimit_IsEndedAndReported()
    {
        await using var daemon =
            await _site.StartAsync(Site.Hook("run", "Type=exec", "Command=sleep,600", "TimeoutSeconds=0.2", "Retries=0"));
        await Site.SendAsync(daemon, Site.Quake);
        await daemon.LoggedAsync("given up, because the receiver did not answer within 0.2 s", times: 2);
        Assert.Equal(2, (await daemon.StopAsync()).Count);
    }

    [Fact]
    public async Task Run_WhenTheSettingsAreEdited_TakesUpHooksAndProfilesAndKeepsThemAfterABadEdit()
    {
        await using var receiver = await Receiver.StartAsync();
        string file = _site.Folder.Write("site.json", "{}");
        await using var daemon = await Daemon.StartAsync(Daemon.Settings(file, "Type=http", "Urls=http://127.0.0.1:0"));
        await Site.SendAsync(daemon, Site.Quake[..25]);
        _site.Folder.Write("site.json", $$"""
            { "Monitor": { "Profiles": { "all": { "AlarmsPerDay": 6 } },
                  "Hooks": { "new": { "Type": "webhook", "Url": "{{receiver.Url}}" } } } }
            """);
        await daemon.LoggedAsync("profiles and hooks are now in use");
        _site.Folder.Write("site.json", """{ "Monitor": { "Hoks": { "a": 1 } } }""");
        Assert.Contains("Monitor:Hoks: unknown key", await daemon.LoggedAsync("the old one stays in use"));

        // Five seconds are too few for a warm-up, so the background has been kept.
        await Site.SendAsync(daemon, Site.Quake[25..]);
        Assert.InRange(JsonNode.Parse((await receiver.NextAsync()).Body)!.Number("threshold"), 600, 700);
    }

    [Fact]
    public async Task Silence_AndAcknowledge_ReachARunningDaemonThroughTheStore()
    {
        await using var receiver = await Receiver.StartAsync();
        await (await _site.StartAsync()).DisposeAsync();
        string id = (await _site.RunAsync("silence", "XX.*", "--hours", "2", "--comment", "service", "--json")).Lines[0].Text("id")!;
        await using var daemon = await _site.StartAsync(Site.Webhook("ops", receiver));
        await Site.SendAsync(daemon, TestNetwork.Counts(7100, 1).Packets());
        await daemon.UntilAsync(() => daemon.Alarms.Count == 3);
        Assert.Empty((await _site.RunAsync("silence", "--end", id, "--json")).Lines);

        // The first event came and went in the silence. The second is still open when it ends.
        string open = daemon.Alarms.Last().Id;
        Assert.Equal(open, JsonNode.Parse((await receiver.NextAsync()).Body)!.Text("id"));
        Assert.Equal(0, (await _site.RunAsync("alarms", "--acknowledge", open)).Code);
        Assert.Matches($"acknowledged +{Feed.Stream} +{open}", (await _site.RunAsync("alarms", "--open")).Output);
    }

    [Fact]
    public async Task Silence_ThatEndsWhileTheDaemonIsDown_ReleasesItsAlarmAtTheStart_AndNeedsNoHooksSecret()
    {
        await using var receiver = await Receiver.StartAsync();
        await (await _site.StartAsync()).DisposeAsync();
        string id = (await _site.RunAsync("silence", "*", "--json", "--set", "Monitor:Hooks:chat:Type=webhook")).Lines[0].Text("id")!;
        await using (var before = await _site.StartAsync(Site.Webhook("ops", receiver)))
        {
            await Site.SendAsync(before, Site.Quake[..31]);
        }

        Assert.Empty(receiver.Drain());
        await _site.RunAsync("silence", "--end", id);
        await using var after = await _site.StartAsync(Site.Webhook("ops", receiver));
        Assert.EndsWith("_raised", (await receiver.NextAsync()).Headers["webhook-id"]);
    }

    public void Dispose()
    {
        _site.Dispose();
        GC.SuppressFinalize(this);
    }
}
