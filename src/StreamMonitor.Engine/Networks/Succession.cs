namespace StreamMonitor.Engine.Networks;

/// <summary>Decides which alarm stands for which earthquake after a stretch of time has been solved again.</summary>
internal static class Succession
{
    /// <summary>
    /// Each group goes to the alarm with which it shares most picks. Of equal pairs, that with the earlier alarm and then with the
    /// earlier group wins.
    /// </summary>
    /// <returns>The pairs, and the alarms that got no group although groups hold picks of theirs.</returns>
    public static (Dictionary<Group, NetworkAlarm> Heirs, HashSet<NetworkAlarm> Dispossessed) Match(
        IEnumerable<NetworkAlarm> alarms, List<Group> groups)
    {
        var holders = new Dictionary<(string Stream, long Time), Group>();
        foreach (var group in groups)
        {
            foreach (var reading in group.Readings)
            {
                holders.TryAdd((reading.Stream, reading.Time), group);
            }
        }

        var pairs = new List<(NetworkAlarm Alarm, Group Group, int Shared)>();
        foreach (var alarm in alarms)
        {
            var holdersOfPicks = alarm.Picks.Select(pick => holders.GetValueOrDefault(pick)).OfType<Group>();
            pairs.AddRange(holdersOfPicks.CountBy(group => group).Select(count => (alarm, count.Key, count.Value)));
        }

        var heirs = new Dictionary<Group, NetworkAlarm>();
        var unmatched = pairs.Select(pair => pair.Alarm).ToHashSet();
        foreach (var (alarm, group, _) in pairs.OrderBy(pair => (-pair.Shared, pair.Alarm.Latest.Onset, pair.Group.Start)))
        {
            if (unmatched.Contains(alarm) && heirs.TryAdd(group, alarm))
            {
                unmatched.Remove(alarm);
            }
        }

        return (heirs, unmatched);
    }
}
