using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Engine.Networks;

/// <summary>The alarms of one network. It gives each earthquake an alarm, and keeps that while the earthquake is solved again.</summary>
internal sealed class NetworkAlarms(string network, NetworkRule rule, Func<ProfileSelector> profiles)
{
    // Withdrawn alarms leave this list.
    private readonly List<NetworkAlarm> _alarms = [];

    // The onsets of recent alarms, withdrawn or not. No new alarm may have one of them, because it would get the same id.
    private readonly OrderedDictionary<long, bool> _usedOnsets = [];

    public IReadOnlyList<NetworkAlarm> All => _alarms;

    /// <summary>Takes the latest record of an alarm of an earlier run.</summary>
    public void Recall(Alarm record)
    {
        UseOnset(record.Onset);
        if (!record.IsWithdrawn)
        {
            _alarms.Add(new NetworkAlarm(record));
        }
    }

    /// <summary>
    /// Gives the alarms their earthquakes from a new solution of all events. Nothing is raised or revised by that, so a restart or new
    /// settings send no news of the past. Only the open alarms take up the new solution.
    /// </summary>
    public void Adopt(List<Group> groups, TimeSpan now)
    {
        var heirs = Succession.Match(_alarms, groups).Heirs;
        foreach (var alarm in _alarms)
        {
            alarm.Group = null;
            alarm.IsOrphan = alarm.IsOpen;
        }

        foreach (var (group, alarm) in heirs)
        {
            alarm.Group = group;
            alarm.IsOrphan = false;
            if (alarm.IsOpen)
            {
                alarm.Learn(Findings.Of(group, rule, profiles()), now);
            }
        }
    }

    /// <summary>Passes the alarms of outdated earthquakes on to new ones. Adds the records of those that it withdraws and raises.</summary>
    public void Replace(List<Group> removed, List<Group> added, TimeSpan now, List<Alarm> records)
    {
        if (removed.Count + added.Count == 0)
        {
            return;
        }

        var outdated = removed.ToHashSet();
        foreach (var alarm in _alarms.Where(alarm => alarm.Group is not null && outdated.Contains(alarm.Group)))
        {
            alarm.IsOrphan = true;
        }

        var (heirs, dispossessed) = Succession.Match(_alarms.Where(alarm => alarm.IsOrphan || alarm.Group is null), added);
        records.AddRange(_alarms.FindAll(alarm => alarm.IsOrphan && dispossessed.Contains(alarm)).Select(Withdraw));
        foreach (var group in added)
        {
            var findings = Findings.Of(group, rule, profiles());
            if (heirs.TryGetValue(group, out var alarm))
            {
                alarm.Group = group;
                alarm.IsOrphan = false;
                alarm.Learn(findings, now);
            }
            else
            {
                records.Add(Raise(group, findings, now));
            }
        }
    }

    public Alarm Withdraw(NetworkAlarm alarm)
    {
        _alarms.Remove(alarm);
        return alarm.Withdraw();
    }

    /// <summary>Forgets every alarm, and returns an all-clear for each that is open.</summary>
    public List<Alarm> Abandon()
    {
        var open = _alarms.FindAll(alarm => alarm.IsOpen);
        _alarms.Clear();
        return open.ConvertAll(alarm => alarm.Latest with { State = AlarmState.Cleared, Summary = NetworkSummary.Failed });
    }

    /// <summary>Forgets the cleared alarms of these groups, and those that have no group.</summary>
    public void Forget(HashSet<Group> groups) =>
        _alarms.RemoveAll(alarm => !alarm.IsOpen && (alarm.Group is null || groups.Contains(alarm.Group)));

    private Alarm Raise(Group group, Findings findings, TimeSpan now)
    {
        var first = group.Picks[0].Reading;
        long onset = first.IsS ? first.Time : first.Event.Latest.Onset;
        while (_usedOnsets.ContainsKey(onset))
        {
            onset++;
        }

        UseOnset(onset);
        var alarm = NetworkAlarm.Raise(network, rule, onset, group, findings, now);
        _alarms.Add(alarm);
        return alarm.Latest;
    }

    private void UseOnset(long onset)
    {
        _usedOnsets[onset] = true;
        if (_usedOnsets.Count > Associator.Memory)
        {
            _usedOnsets.RemoveAt(0);
        }
    }
}
