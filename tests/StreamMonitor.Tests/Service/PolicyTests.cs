using System.Reactive.Subjects;
using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Engine.Alarms;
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
        _policy = new AlarmPolicy(_clock);
        Use("Type=file", "Path=x");
    }

    private IEnumerable<AlarmState> Told => _routed.Where(each => each.Hooks.Count > 0).Select(each => each.Change.State);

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
        var network = Event("XX", 0) with { Kind = AlarmKind.Network };
        Array.ForEach(events[2..], _policy.Defer);
        Push([.. events, network]);
        _routed.AddRange(events.Select(each => _policy.Decide(each.Id, change => change with { Network = network.Id })).OfType<Routed>());
        Push([.. events.Append(network).Select(each => each with { State = AlarmState.Cleared })]);

        var heard = _routed.Where(each => each.Hooks.Count > 0).Select(each => each.Change);
        Assert.Equal(told.Split(','), heard.Select(change => $"{change.Stream.Split('.').Take(2).Last()} {change.State}"));
    }

    [Fact]
    public void Decide_ADeferredEventThatMadeNoNetworkAlarm_IsToldThen()
    {
        Use("Type=file", "Path=x", "GroupSeconds=1");
        _policy.Defer(Event("a", 1));
        Push(Event("a", 1));
        Assert.Empty(Told);
        Assert.Single(_policy.Decide(Event("a", 1).Id, change => change)!.Hooks);
    }

    [Fact]
    public void Route_ARevisionAfterTheAllClear_GoesToTheHooksThatWereTold()
    {
        var network = Event("XX", 0) with { Kind = AlarmKind.Network };
        Push(network, network with { State = AlarmState.Cleared, Revision = 1 }, network with { State = AlarmState.Cleared, Revision = 2 });
        Assert.Equal([AlarmState.Raised, AlarmState.Cleared, AlarmState.Cleared], Told);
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

    private void Push(params Alarm[] changes) => _routed.AddRange(changes.Select(_policy.Route));
}
