using System.Reactive.Subjects;
using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Service;

/// <summary>Timelines in virtual time: what is pushed, and who must be told.</summary>
public sealed class PolicyTests
{
    private readonly FakeTimeProvider _clock = new();
    private readonly List<Routed> _routed = [];
    private readonly AlarmPolicy _policy;

    public PolicyTests()
    {
        _policy = new AlarmPolicy(new Coincidence([NetworkRule.Usual]), _clock);
        Use("Type=file", "Path=x");
    }

    private IEnumerable<Alarm> Networks => _routed.Select(each => each.Change).Where(change => change.Kind == AlarmKind.Network);

    private IEnumerable<AlarmState> Told => _routed.Where(each => each.Hooks.Count > 0).Select(each => each.Change.State);

    [Fact]
    public void Route_EventsAtEnoughStationsWithinTheWindow_AreOneNetworkAlarmInWhateverOrderTheyCome()
    {
        Push(Event("XX.A..HHZ", 3), Event("XX.A..HHN", 3), Event("XX.A..HHE", 4), Event("YY.B..HHZ", 4), Event("XX.B..HHZ", 500));
        Push(Event("XX.C..HHZ", 12), Event("XX.D..HHZ", 30));
        Assert.Empty(Networks);

        Push(Event("XX.B..HHZ", 2), Event("XX.E..HHZ", 20));
        var raised = Assert.Single(Networks);
        Assert.Equal(("XX", 2, 3), (raised.Stream, Feed.Seconds(raised.Onset), raised.Statistic));
        Assert.Equal(["XX.B..HHZ", "XX.A..HHZ", "XX.C..HHZ"], raised.Picks.Select(pick => pick.Stream));

        Push([.. _routed.Select(each => each.Change).Where(each => each.Kind == AlarmKind.Event)
            .Select(each => each with { State = AlarmState.Cleared })]);
        Assert.Equal([(AlarmState.Raised, 3), (AlarmState.Cleared, 4)], Networks.Select(change => (change.State, change.Statistic)));
    }

    [Theory]
    [InlineData(0.99, "quake")]
    [InlineData(0.4, null)]
    public void Route_TheStationsVerdicts_AreAveraged(double third, string? model)
    {
        Alarm Judged(string station, double p) =>
            Event($"XX.{station}..HHZ", 1) with { Leading = p > 0.5 ? "quake" : "blast", Probability = Math.Max(p, 1 - p) };
        Push(Judged("A", 0.9), Judged("B", 0.99), Judged("C", third));
        var alarm = Assert.Single(Networks);
        Assert.Equal((model, "quake"), (alarm.Model, alarm.Leading));
        Assert.Equal((0.9 + 0.99 + third) / 3, alarm.Probability!.Value, 1e-12);
    }

    [Fact]
    public void Recall_InTheMiddleOfANetworkAlarm_RaisesNoSecondOneAndStillClears()
    {
        Alarm[] events = [.. "ABCDEF".Select((station, i) => Event($"XX.{station}..HHZ", i))];
        Push(events[..3]);
        var restarted = new Coincidence([NetworkRule.Usual]);
        restarted.Recall(
            [.. _routed.Select(each => AlarmJson.Parse(each.Change.ToJson().ToJsonString(), each.Change.Onset, each.Change.Time))]);
        var later = events[3..].Concat(events.Select(each => each with { State = AlarmState.Cleared })).SelectMany(restarted.Add);
        Assert.Equal(
            [(Networks.Single().Id, AlarmState.Updated), (Networks.Single().Id, AlarmState.Cleared)],
            later.Where(change => change.Kind == AlarmKind.Network).Select(change => (change.Id, change.State)));
    }

    [Fact]
    public void Route_UnderASilence_TellsNothingUntilItExpiresButStillClearsWhatWasTold()
    {
        Push(Event("a", 1));
        _policy.Silences = [new Silence("s", "*", null, _clock.DataTimeNow() + (3600 * DataTime.Second), "")];
        Push(Event("a", 1, AlarmState.Updated), Event("a", 1, AlarmState.Cleared), Event("b", 2), Event("b", 2, AlarmState.Cleared));
        Assert.Equal([AlarmState.Raised, AlarmState.Cleared], Told);

        _clock.Advance(TimeSpan.FromHours(1));
        Push(Event("c", 3));
        Assert.Equal(3, Told.Count());
    }

    [Fact]
    public void Route_AnAcknowledgedAlarm_TellsOnlyItsEnd()
    {
        Push(Event("a", 1));
        _policy.Acknowledged = new HashSet<string> { Event("a", 1).Id };
        Push(Event("a", 1, AlarmState.Updated), Event("a", 1, AlarmState.Cleared));
        Assert.Equal([AlarmState.Raised, AlarmState.Cleared], Told);
    }

    [Fact]
    public void Route_AHookWithAFilter_HearsFromTheFirstChangeThatMatchesToTheEnd()
    {
        Use("Type=file", "Path=x", "Kinds=event", "Streams=a*", "Models=blast", "LeastProbability=0.97");
        Alarm Named(string stream, double p) => Event(stream, 1, AlarmState.Updated) with { Model = "blast", Probability = p };
        Push(Event("a", 1), Named("a", 0.96), Named("b", 0.99), Named("a2", 0.99) with { Kind = AlarmKind.Regime });
        Assert.Empty(Told);
        Push(Named("a", 0.98), Event("a", 1, AlarmState.Updated), Event("a", 1, AlarmState.Cleared));
        Assert.Equal([AlarmState.Updated, AlarmState.Updated, AlarmState.Cleared], Told);
    }

    [Theory]
    [InlineData("*", "A Raised,B Raised,XX Raised,A Cleared,B Cleared,XX Cleared")]
    [InlineData("XX.D.*", "D Raised,D Cleared")]
    public void Route_AHookThatGroups_LeavesEventsToANetworkAlarmOnlyIfItHearsOfThat_AndHearsEveryEnd(string streams, string told)
    {
        Use("Type=file", "Path=x", "GroupSeconds=1", $"Streams={streams}");
        Alarm[] events = [.. "ABCD".Select((station, i) => Event($"XX.{station}..HHZ", i))];
        Push([.. events, .. events.Select(each => each with { State = AlarmState.Cleared })]);
        var heard = _routed.Where(each => each.Hooks.Count > 0).Select(each => each.Change);
        Assert.Equal(told.Split(','), heard.Select(change => $"{change.Stream.Split('.').Take(2).Last()} {change.State}"));
    }

    [Fact]
    public void Stranded_AfterTheNetworksHaveChanged_ClearsTheNetworkAlarmThatWasOpen()
    {
        Push([.. "ABC".Select((station, i) => Event($"XX.{station}..HHZ", i))]);
        Coincidence same = new([NetworkRule.Usual]), renamed = new([new NetworkRule("other", ["*"])]);
        Array.ForEach([same, renamed], restarted => restarted.Recall([.. _routed.Select(each => each.Change)]));
        Assert.Empty(same.Stranded());
        Assert.Equal($"{Networks.Single().Id}_cleared", Assert.Single(renamed.Stranded()).ChangeId());
    }

    [Fact]
    public void Gather_AStorm_IsOneListForEachWaitThatItsFirstItemStarts()
    {
        using var items = new Subject<int>();
        var groups = new List<string>();
        Grouping.Gather(items, () => TimeSpan.FromSeconds(30), _clock)
            .Subscribe(group => groups.Add($"{string.Join(' ', group)} at {_clock.GetUtcNow():mm:ss}"));
        for (int second = 0; second < 200; second++)
        {
            Array.ForEach<int>(second is 10 or 11 or 39 or 100 ? [second] : [], items.OnNext);
            _clock.Advance(TimeSpan.FromSeconds(1));
        }

        Assert.Equal(["10 11 39 at 00:40", "100 at 02:10"], groups);
    }

    [Fact]
    public async Task Replay_TheLocalNetworkAtUnterhaching_GivesOneNetworkAlarmForEachClearEvent()
    {
        var changes = await CommandResult.Json("replay", Paths.Shared("data/continuous/BW.UH*.slist"));
        Assert.Equal(["16:24:3", "16:27:3"], changes.Raised("network").Select(alarm => alarm.Text("onset")![11..18]));
    }

    [Fact]
    public async Task Run_TheEarthquakeAtTheGrafenbergArray_IsOneNetworkAlarmAndAtMostThreeGroupedMessages()
    {
        string file = Paths.Shared("data/continuous/array_grf_1991-12-17.mseed");
        await using var receiver = await Receiver.StartAsync();
        await using var daemon =
            await Daemon.StartAsync(["Type=files", $"Path={file}", "Speed=0", .. Site.Webhook("ops", receiver, "GroupSeconds=30")]);
        await daemon.LoggedAsync("All sources have finished");
        Assert.Single((await daemon.StopAsync()).Raised(AlarmKind.Network));
        Assert.InRange(receiver.Drain().Count(), 1, 3);
    }

    [Fact]
    public async Task Route_TheSameEarthquakeInRealTime_IsAtMostThreeGroupedMessages()
    {
        var replayed = await CommandResult.Json("replay", Paths.Shared("data/continuous/array_grf_1991-12-17.mseed"));
        var changes = replayed.Where(line => line.Text("kind") == "event").OrderBy(line => line.Time("time"))
            .Select(line => AlarmJson.Parse(line.ToJsonString(), line.Time("onset"), line.Time("time")) with { Network = null })
            .ToList();
        Use("Type=file", "Path=x", "GroupSeconds=30");
        var messages = new List<IList<Routed>>();
        using var told = new Subject<Routed>();
        Grouping.Gather(told, () => TimeSpan.FromSeconds(30), _clock).Subscribe(messages.Add);
        foreach (var (change, before) in changes.Zip(changes.Prepend(changes[0])))
        {
            _clock.Advance(TimeSpan.FromSeconds(DataTime.SecondsBetween(before.Time, change.Time)));
            int seen = _routed.Count;
            Push(change);
            _routed[seen..].FindAll(each => each.Hooks.Count > 0).ForEach(told.OnNext);
        }

        told.OnCompleted();
        var members = _routed.Where(each => each.Change.Network is not null || each.Change.Kind == AlarmKind.Network)
            .Select(each => each.Change.Id)
            .ToHashSet();
        Assert.Single(Networks.Raised(AlarmKind.Network));
        Assert.InRange(messages.Count(message => message.Any(each => members.Contains(each.Change.Id))), 1, 3);
    }

    private static Alarm Event(string stream, double seconds, AlarmState state = AlarmState.Raised) => new()
    {
        Kind = AlarmKind.Event,
        State = state,
        Stream = stream,
        Onset = Feed.Start + (long)(seconds * DataTime.Second),
        Time = Feed.Start + (long)((seconds + 1) * DataTime.Second),
        Statistic = 1,
        Threshold = 1,
        Summary = "",
    };

    private void Use(params string[] hook) => _policy.Hooks = Daemon.Settings(null, ["Type=http", .. Site.Hook("h", hook)]).Hooks;

    private void Push(params Alarm[] changes) => _routed.AddRange(changes.SelectMany(_policy.Route));
}
