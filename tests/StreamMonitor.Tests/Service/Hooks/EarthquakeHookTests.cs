using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Storage;
using static StreamMonitor.Tests.Support.SyntheticAlarms;

namespace StreamMonitor.Tests.Service.Hooks;

public sealed class EarthquakeHookTests
{
    [Fact]
    public async Task AChatHook_TellsOfTheOrigin_TheRevisionAndTheWithdrawal()
    {
        using var site = new Site();
        await using var receiver = await Receiver.StartAsync();
        await using var daemon = await site.StartAsync();
        using var hook = HookOf("Type=webhook", "Format=ntfy", $"Url={receiver.Url}/topic");
        using var queue = new HookQueue(hook, daemon.Get<MonitorService>().Ledger!, hasRivals: false, NullLogger.Instance);
        Alarm[] changes = [Located, Cleared, Revised, Withdrawn];
        await StoreAsync(daemon, changes);
        queue.Add([.. changes.Select(change => new Delivery(change))]);
        queue.Complete();
        await queue.Finished.Bounded();

        var messages = receiver.Drain().Select(request => JsonNode.Parse(request.Body)!).ToList();
        Assert.Equal(
            ["network raised on XX (M 2.1)", "network cleared on XX (M 2.1)", "network revised on XX (M 2.4)", "network withdrawn on XX"],
            messages.Select(message => message.Text("title")));
        Assert.EndsWith("7 km deep. Automatic origin: 2025-01-01T00:00:00.250Z at -38.412, 175.900.", messages[0].Text("message"));
        Assert.EndsWith(Withdrawn.Summary, messages[3].Text("message"));
    }

    [Fact]
    public void AGroup_IsNamedAfterTheAlarmThatStands_ByItsLatestRevision()
    {
        var takenBack = new[] { Located, Withdrawn }.Select(change => change with { Stream = "YY" }).ToList();
        Assert.Equal("network raised and withdrawn on YY", new Message("a", takenBack).Title);
        Assert.Equal(
            "network raised and cleared on XX (M 2.4), and 1 more", new Message("b", [.. takenBack, Located, Cleared, Revised]).Title);
    }

    [Fact]
    public async Task Alertmanager_IsNotFiredAgainByARevision_AndAWithdrawalEndsTheHold()
    {
        await using var receiver = await Receiver.StartAsync();
        var clock = new FakeTimeProvider();
        async Task<(double Ends, JsonNode Annotations)> PostAsync(Hook hook, Alarm change)
        {
            var message = new Message("id", [change]);
            Assert.Null(await hook.TryAsync(message, clock, TestContext.Current.CancellationToken));
            var alert = JsonNode.Parse((await receiver.NextAsync()).Body)![0]!;
            return (((DateTimeOffset)alert["endsAt"]! - clock.Start).TotalSeconds, alert["annotations"]!);
        }

        using var hook = HookOf("Type=alertmanager", $"Url={receiver.Url}", "HoldSeconds=100");
        var raised = (await PostAsync(hook, Located)).Annotations;
        Assert.Equal(("2.13", "-38.4123", "7.3"), (raised.Text("magnitude"), raised.Text("latitude"), raised.Text("depth_km")));
        Assert.Equal(100, (await PostAsync(hook, Cleared)).Ends);

        clock.Advance(TimeSpan.FromSeconds(30));
        var revised = await PostAsync(hook, Revised);
        Assert.Equal((100, "2.4"), (revised.Ends, revised.Annotations.Text("magnitude")));
        var withdrawn = await PostAsync(hook, Withdrawn);
        Assert.Equal((30, "true"), (withdrawn.Ends, withdrawn.Annotations.Text("withdrawn")));

        // This hook has forgotten the alert, as any does some rounds after its end.
        using var later = HookOf("Type=alertmanager", $"Url={receiver.Url}", "HoldSeconds=100");
        Assert.Equal(30, (await PostAsync(later, Revised)).Ends);
    }

    [Fact]
    public async Task AProgram_HasTheSolutionInItsEnvironment()
    {
        using var folder = new TempFolder();
        string output = folder.PathOf("out");
        string script = folder.Write("hook.sh", "echo \"$STREAMMON_MAGNITUDE $STREAMMON_LONGITUDE $STREAMMON_WITHDRAWN\" >> \"$1\"\n");
        using var hook = HookOf("Type=exec", "Command:0=sh", $"Command:1={script}", $"Command:2={output}");
        foreach (var change in (Alarm[])[Located, Withdrawn, Sensor])
        {
            Assert.Null(await hook.TryAsync(new Message("id", [change]), TimeProvider.System, TestContext.Current.CancellationToken));
        }

        Assert.Equal(["2.13 175.9 ", "  true", "  "], File.ReadAllLines(output));
    }

    [Theory]
    [InlineData("XX.ABC..HH", true)]
    [InlineData("XX.ABC..HHZ", true)]
    [InlineData("*.HH?", true)]
    [InlineData("*.HHE", true)]
    [InlineData("*.BH?", false)]
    [InlineData("XX.ABC..HHX", false)]
    public void APatternForChannels_MatchesTheSensorsEventAndItsPicks(string pattern, bool matches)
    {
        var filter = new AlarmFilter([], [pattern], []);
        var silence = new Silence("id", pattern, null, long.MaxValue, "");
        var network = Located with { Picks = [Located.Picks[0], Located.Picks[2]] };
        Assert.All([Sensor, network], alarm => Assert.Equal((matches, matches), (filter.Matches(alarm), silence.AppliesTo(alarm))));
    }

    private static Hook HookOf(params string[] settings) =>
        Daemon.Settings(null, ["Type=shake", .. Site.Hook("h", settings)]).Hooks.Single();
}
