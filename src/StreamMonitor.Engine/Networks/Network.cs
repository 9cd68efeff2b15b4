using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Networks;

/// <summary>One network. It associates its events in their turn, and decides when its alarms write what they have learnt.</summary>
internal sealed class Network(string name, NetworkRule rule, Func<ProfileSelector> profiles)
{
    // A stream has stopped when it is behind another of the same earthquake by this long, and by a block of each.
    private const double LongestLagSeconds = 30;

    // An alarm that has learnt nothing for the rule's wait, and for this long at least, writes what it knows.
    private const double LeastLullSeconds = 1;

    // Events are forgotten this many at a time, because that goes through all the others.
    private const int ForgottenAtOnce = Associator.Memory / 10;

    private readonly long _window = TimeRange.Nanoseconds(rule.WindowSeconds);
    private readonly TimeSpan _lull = TimeSpan.FromSeconds(Math.Max(rule.WaitSeconds, LeastLullSeconds));
    private readonly WaitingChanges _waiting = new(rule);
    private readonly NetworkAlarms _alarms = new(name, rule, profiles);
    private Association _association = new(rule, profiles);

    // The events of an earlier run. They are solved at the first advance, so that a fault in that cannot stop a start.
    private List<Alarm> _recalled = [];
    private int _forgetAbove = Associator.Memory + ForgottenAtOnce;

    public string Name => name;

    /// <summary>How far its streams have been judged, by their ids.</summary>
    public Dictionary<string, StreamReach> Streams { get; } = [];

    /// <summary>Whether anything waits for the streams' progress.</summary>
    public bool IsBusy => !_waiting.IsEmpty || _alarms.All.Any(alarm => alarm.IsOpen);

    private bool HaveAllEnded => Streams.Count > 0 && Streams.Values.All(stream => stream.Flow == Flow.Ended);

    /// <summary>Takes up the latest records of an earlier run's events and network alarms.</summary>
    public void Recall(IEnumerable<Alarm> records)
    {
        var byKind = records.ToLookup(record => record.Kind);
        foreach (var record in byKind[AlarmKind.Network])
        {
            _alarms.Recall(record);
        }

        _recalled = [.. byKind[AlarmKind.Event]];
    }

    public void Add(Alarm change, TimeSpan now) => _waiting.Add(change, now);

    /// <summary>The id of the alarm that an event belongs to, or that it seems about to join. Null if there is none.</summary>
    public string? AlarmOf(Alarm change)
    {
        long onset = Reading.ToMicrosecond(change.Onset);
        var begun = _alarms.All.Where(alarm => !alarm.IsOrphan && alarm.Group?.Start <= onset);
        var near = begun.Where(alarm => alarm.IsOpen || onset <= alarm.Group!.Last + _window).Reverse().ToList();

        bool Holds(NetworkAlarm alarm) =>
            alarm.Group!.Readings.In(new TimeRange(onset, onset)).Any(each => each.Stream == change.Stream);
        bool Covers(NetworkAlarm alarm) =>
            onset <= alarm.Group!.Last + _window || Shaking(alarm.Group, onset).Skip(rule.Stations - 1).Any();
        return (near.Find(Holds) ?? near.Find(Covers))?.Id;
    }

    /// <summary>Whether enough stations have triggered around an onset that a network alarm may come of it.</summary>
    public bool IsCrowdedAround(long onset)
    {
        var range = new TimeRange(onset - _window, onset + _window);
        var stations = _waiting.StationsIn(range).Concat(_association.StationsIn(range));
        return stations.Distinct().Skip(rule.Stations - 1).Any();
    }

    /// <summary>Associates the changes that need wait no longer.</summary>
    /// <param name="othersReached">See <see cref="Progress"/>.</param>
    /// <param name="moment">When this happens.</param>
    /// <param name="outcome">Gets those changes, and the records of network alarms.</param>
    public void Advance(long othersReached, Moment moment, Advance outcome)
    {
        var now = moment.Now ?? TimeSpan.Zero;
        if (_recalled.Count > 0 || profiles().Inventory != _association.Inventory)
        {
            StartOver([.. _recalled, .. _association.Events.Select(each => each.Latest)], now);
        }

        foreach (var open in _association.OpenEvents)
        {
            FollowStream(open);
        }

        var sending = Streams.Values.Where(stream => stream.Flow == Flow.Sending).Select(stream => stream.Reached);
        long passed = moment.IsLast ? long.MaxValue : sending.Append(othersReached).Min();
        var steps = _waiting.Release(passed, moment.Now);
        outcome.Associated.AddRange(steps.SelectMany(step => step));
        foreach (var step in steps)
        {
            step.ForEach(change => FollowStream(_association.Add(change)));
            Solve(now, outcome.Records);
            WriteNews(outcome.Records);
            ForgetOldest();
        }

        Solve(now, outcome.Records);
        WriteNews(outcome.Records);
        WriteEndings(moment with { IsLast = moment.IsLast || HaveAllEnded }, outcome.Records);
    }

    /// <summary>Forgets all events after a failure, and returns an all-clear for each open alarm.</summary>
    public List<Alarm> StartAfresh()
    {
        _recalled = [];
        _association = new Association(rule, profiles);
        return _alarms.Abandon();
    }

    private void StartOver(IEnumerable<Alarm> events, TimeSpan now)
    {
        _recalled = [];
        _association = new Association(rule, profiles);
        foreach (var latest in events)
        {
            FollowStream(_association.Add(latest));
        }

        _alarms.Adopt(_association.Solve().Added, now);
    }

    private void Solve(TimeSpan now, List<Alarm> records)
    {
        var (removed, added) = _association.Solve();
        _alarms.Replace(removed, added, now, records);
    }

    private void WriteNews(List<Alarm> records)
    {
        foreach (var alarm in _alarms.All.Where(alarm => alarm is { IsOpen: true, IsOrphan: false }))
        {
            if (alarm.Unwritten?.AreNewsAfter(alarm.Latest) == true)
            {
                records.Add(alarm.Write(AlarmState.Updated));
            }
        }
    }

    /// <summary>Clears, revises and withdraws the alarms for which nothing is waiting.</summary>
    private void WriteEndings(Moment moment, List<Alarm> records)
    {
        foreach (var alarm in _alarms.All.Where(alarm => alarm.IsOpen || alarm.IsOrphan || alarm.Unwritten is not null).ToList())
        {
            if (alarm.Group is not { } group)
            {
                records.Add(_alarms.Withdraw(alarm));
                continue;
            }

            long joinsUntil = group.Last + _window;
            if (_waiting.HasOnsetBy(joinsUntil))
            {
                continue;
            }

            long front = group.Events.Max(Reached);
            bool isLull = moment.IsLast || moment.Now - alarm.SolvedAt >= _lull;
            bool isQuiet = !Shaking(group, front).Any();
            bool isOver = !alarm.IsOpen || (isQuiet && (isLull || front > joinsUntil));

            // An open orphan is given time, because its picks often make an earthquake again once more stations have reported.
            if (alarm.IsOrphan && (isOver || isLull))
            {
                records.Add(_alarms.Withdraw(alarm));
            }
            else if (isOver)
            {
                records.Add(alarm.Write(AlarmState.Cleared));
            }
            else if (isLull && alarm.Unwritten is not null)
            {
                records.Add(alarm.Write(AlarmState.Updated));
            }
        }
    }

    /// <summary>The stations of a group that have an open event, and had not stopped sending by a time.</summary>
    private IEnumerable<string> Shaking(Group group, long time)
    {
        var channels = group.Events.SelectMany(each => each.Channels);
        double longestLag = LongestLagSeconds + (2 * channels.Max(id => Streams.GetValueOrDefault(id).BlockSeconds));
        var open = group.Events.Where(each => each.IsOpen && !each.IsSilent);
        return open.Where(each => DataTime.SecondsBetween(each.LastsUntil, time) <= longestLag).Select(each => each.Station).Distinct();
    }

    /// <summary>An open event lasts to the last sample of its stream.</summary>
    private void FollowStream(StationEvent member)
    {
        if (member.IsOpen)
        {
            _association.Prolong(member, Reached(member));
            member.IsSilent = member.Channels.All(id => Streams.GetValueOrDefault(id).Flow == Flow.Silent);
        }
    }

    private long Reached(StationEvent member) =>
        member.Channels.Max(id => Streams.TryGetValue(id, out var stream) ? stream.Reached : member.LastsUntil);

    /// <summary>Events are remembered by number and not by age, because the stations' data may arrive far apart.</summary>
    private void ForgetOldest()
    {
        var events = _association.Events;
        if (events.Count <= _forgetAbove)
        {
            return;
        }

        var inOpenAlarms = _alarms.All.Where(alarm => alarm.IsOpen).SelectMany(alarm => alarm.Group?.Events ?? []);
        var oldest = events.Take(events.Count - Associator.Memory).Except(inOpenAlarms).ToHashSet();
        _alarms.Forget(_association.Forget(oldest));
        _forgetAbove = Math.Max(_association.Events.Count, Associator.Memory) + ForgottenAtOnce;
    }
}
