using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using static StreamMonitor.Tests.Support.SyntheticNetwork;

namespace StreamMonitor.Tests.Engine.Networks;

/// <summary>Networks without coordinates, and the life of an alarm.</summary>
public sealed class CoincidenceTests
{
    private readonly NetworkRun _run = new();

    private IEnumerable<string> Course => _run.Records.Select(record => $"{record.State} {record.Statistic}");

    [Fact]
    public void EventsAtEnoughStationsWithinTheWindow_AreOneAlarm_WhichLaterOnsetsJoin()
    {
        (string Stream, double Seconds)[] onsets =
        [
            ("XX.A..HHZ", 3), ("XX.A..HHN", 3), ("XX.A..HHE", 4), ("YY.B..HHZ", 4), ("XX.B..HHZ", 500), ("XX.C..HHZ", 12),
            ("XX.D..HHZ", 31), ("XX.B..HHZ", 2), ("XX.E..HHZ", 20),
        ];
        var answer = Assert.Single(_run.Play(onsets.SelectMany(onset => Event(onset.Stream, onset.Seconds))).Finish());

        Assert.Equal(("XX", 2), (answer.Stream, NetworkRun.Seconds(answer.Onset)));
        Assert.Equal(["XX.B..HHZ", "XX.A..HHN", "XX.C..HHZ", "XX.E..HHZ"], answer.Picks.Select(pick => pick.Stream));
        Assert.All(answer.Picks, pick => Assert.Null(pick.Phase));
    }

    [Theory]
    [InlineData(200, 4)]
    [InlineData(100, 3)]
    public void AnOnsetLongAfterTheOthers_JoinsOnlyWhileEnoughStationsAreStillShaking(double lasts, int stations)
    {
        var changes = "ABC".SelectMany(station => Event(Channel(station), 0, lasts)).Concat(Event(Channel('D'), 150));
        foreach (var change in changes)
        {
            _run.Add(change);
        }

        Assert.Equal(stations, Assert.Single(_run.Finish()).Statistic);
    }

    [Fact]
    public void ThreeOfSixStationsThatDieInAShock_HoldNothingOpen_AndTwoAftershocksGetAlarmsOfTheirOwn()
    {
        string[] living = [.. "ABC".Select(Channel)];
        foreach (char dying in "DEF")
        {
            _run.Add(Event(Channel(dying), 1)[0]);
            _run.Streams[Channel(dying)] = new StreamReach(Channel(dying), Time(5), Flow.Sending);
        }

        foreach (double shock in (double[])[0, 240, 840])
        {
            living.SelectMany(channel => Event(channel, shock, lasts: 20)).ToList().ForEach(change => _run.Add(change, nowSeconds: shock));
            _run.Reach(shock + 60, living);
            _run.Advance(new Moment(TimeSpan.FromSeconds(shock + 5)));
        }

        Assert.Equal(["Raised 3", "Updated 6", "Cleared 6", "Raised 3", "Cleared 3", "Raised 3", "Cleared 3"], Course);
        Assert.Equal(3, _run.Answers.Count);
    }

    [Theory]
    [InlineData(4.9, 0)]
    [InlineData(5.1, 1)]
    public void AStationThatLags_IsWaitedForAsLongAsTheRuleSays_AndItsPickIsListedEitherWay(double lagSeconds, double onset)
    {
        "BCD".SelectMany(station => Event(Channel(station), 1)).ToList().ForEach(change => _run.Add(change));
        _run.Reach(60, "BCD".Select(Channel));
        _run.Reach(-1, Channel('A'));
        _run.Advance(new Moment(TimeSpan.FromSeconds(lagSeconds)));

        Array.ForEach(Event(Channel('A'), 0), change => _run.Add(change, lagSeconds));
        _run.Reach(60, Channel('A'));
        _run.Advance(new Moment(TimeSpan.FromSeconds(lagSeconds)));

        var answer = Assert.Single(_run.Answers);
        Assert.Equal((onset, AlarmState.Cleared), (NetworkRun.Seconds(answer.Onset), answer.State));
        Assert.Equal("ABCD".Select(Channel), answer.Picks.Select(pick => pick.Stream));
        Assert.Distinct(_run.Records.Select(record => record.ChangeId()));
    }

    [Fact]
    public void ALatePickThatLinksTwoAlarms_GoesToTheLarger_AndTheOtherIsWithdrawn()
    {
        _run.Play("ABC".SelectMany(station => Event(Channel(station), 0)));
        _run.Play("DEFG".SelectMany(station => Event(Channel(station), 16)));
        var before = _run.Finish();
        var after = _run.Play(Event(Channel('H'), 8)).Finish();

        Assert.Equal((before[1].Id, 8), (Assert.Single(after).Id, after[0].Statistic));
        var last = _run.Records.Last(record => record.Id == before[0].Id);
        Assert.Equal((AlarmState.Cleared, true), (last.State, (bool?)last.ToJson()["withdrawn"]));
    }

    [Fact]
    public void AnOpenAlarm_WritesASmallGainAfterALull_AndClearsWhenAllItsStationsAreSilent()
    {
        foreach (var (i, station) in "ABCD".Index())
        {
            _run.Add(Event(Channel(station), 2 * i)[0]);
        }

        _run.Reach(10, "ABCD".Select(Channel));
        _run.Advance(new Moment(TimeSpan.Zero));
        _run.Advance(new Moment(TimeSpan.FromSeconds(4)));
        Assert.Equal(["Raised 3"], Course);
        _run.Advance(new Moment(TimeSpan.FromSeconds(5)));
        Assert.Equal(["Raised 3", "Updated 4"], Course);

        foreach (string channel in "ABCD".Select(Channel))
        {
            _run.Streams[channel] = _run.Streams[channel] with { Flow = Flow.Silent };
        }

        _run.Advance(new Moment(TimeSpan.FromSeconds(60)));
        Assert.Equal(["Raised 3", "Updated 4", "Cleared 4"], Course);
        Assert.False(_run.Associator.IsBusy);
    }

    [Theory]
    [InlineData(0.99, "quake")]
    [InlineData(0.4, null)]
    public void TheStationsVerdicts_AreAveraged_WhereNoPoolingHasBeenTrained(double third, string? model)
    {
        Alarm Judged(char station, double p) =>
            Event(Channel(station), 1)[0] with { Leading = p > 0.5 ? "quake" : "blast", Probability = Math.Max(p, 1 - p) };
        var answer = Assert.Single(_run.Play([Judged('A', 0.9), Judged('B', 0.99), Judged('C', third)]).Finish());
        Assert.Equal((model, "quake"), (answer.Model, answer.Leading));
        Assert.Equal((0.9 + 0.99 + third) / 3, answer.Probability!.Value, 1e-12);
    }

    [Fact]
    public void Recall_UnderOtherNetworks_ClearsTheOpenAlarm_AndRaisesNothingForThePast()
    {
        Alarm[] events = [.. "ABC".Select(station => Event(Channel(station), 0)[0])];
        var open = Assert.Single(_run.Play(events).Finish());
        var renamed = new NetworkRun(rule: new NetworkRule("other", ["*"]));

        Assert.Empty(new NetworkRun().Associator.Recall([.. events, open]));
        var allClear = Assert.Single(renamed.Associator.Recall([.. events, open]));
        Assert.Equal((open.Id, AlarmState.Cleared), (allClear.Id, allClear.State));
        Assert.Empty(renamed.Finish());
    }

    [Fact]
    public void ANetworkThatThrows_ClearsItsAlarmAndStartsAfresh_WhileAnotherGoesOn()
    {
        _run.Play("ABC".Select(station => Event(Channel(station), 0)[0])).Finish();

        // No detector makes the event of a sensor without channels.
        _run.Associator.Add(Event("XX.D..HH", 1)[0] with { Components = "" });
        "ABC".Select(station => Event($"YY.{station}..HHZ", 0)[0]).ToList().ForEach(change => _run.Add(change));
        var outcome = _run.Associator.Advance(new Progress([]), new Moment(Now: null));

        Assert.Equal("XX", Assert.Single(outcome.Failures).Network);
        Assert.Equal(["XX Cleared", "YY Raised"], outcome.Records.Select(record => $"{record.Stream} {record.State}"));
        Assert.Equal(2, _run.Play("ABC".SelectMany(station => Event(Channel(station), 100))).Finish().Count);
    }

    [Fact]
    public void MoreEventsThanAreRemembered_LoseAndRepeatNoAlarm()
    {
        int shocks = Associator.Memory / 2;
        var changes = Enumerable.Range(0, shocks).SelectMany(shock => "ABC".SelectMany(station => Event(Channel(station), 60 * shock)));
        Assert.Equal(shocks, _run.Play(changes).Finish().Count);
        Assert.Equal(2 * shocks, _run.Records.Count);
    }

    private static string Channel(char station) => $"XX.{station}..HHZ";
}
