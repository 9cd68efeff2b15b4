namespace StreamMonitor.Engine.Networks;

/// <summary>
/// Groups events by their first onsets alone. A group starts at an onset whose window holds enough stations. Later onsets join it while
/// they follow one another within a window, or while enough of its stations are still shaking.
/// </summary>
internal sealed class Coincidence(NetworkRule rule) : IGrouping
{
    // A chain of onsets goes on for at most this many windows.
    private const int LongestChain = 12;

    // Among very many stations some are always shaking, so a group takes no onsets after this long.
    private const double LongestSeconds = 3600;

    private readonly long _window = TimeRange.Nanoseconds(rule.WindowSeconds);

    public long Lookahead => _window;

    public Group? FormAt(List<Reading> readings, int index, HashSet<Reading> taken)
    {
        if (!Counts(readings[index]))
        {
            return null;
        }

        long start = readings[index].Time;
        var members = new List<Reading>();
        var shakingUntil = new Dictionary<string, long>();
        long joinsUntil = start + _window;
        for (; index < readings.Count; index++)
        {
            var reading = readings[index];
            if (reading.Time > joinsUntil && shakingUntil.Count >= rule.Stations)
            {
                joinsUntil = JoinsUntil(start, members[^1].Time, shakingUntil);
            }

            if (reading.Time > joinsUntil)
            {
                break;
            }

            if (Counts(reading))
            {
                members.Add(reading);
                long before = shakingUntil.GetValueOrDefault(reading.Event.Station, long.MinValue);
                shakingUntil[reading.Event.Station] = Math.Max(before, reading.Event.LastsUntil);
            }
        }

        if (shakingUntil.Count < rule.Stations)
        {
            return null;
        }

        long horizon = JoinsUntil(start, members[^1].Time, shakingUntil);
        return new Group(start, horizon, members) { Picks = Picks(start, members) };
    }

    private static bool Counts(Reading reading) => !reading.IsS && !reading.Event.IsFaint;

    /// <summary>The onsets from those of a located earthquake on are its coda. A group that begins with them gets no picks.</summary>
    private List<GroupPick> Picks(long start, List<Reading> members)
    {
        if (members.Exists(member => member.Time <= start + _window && member.Event.IsExplained))
        {
            return [];
        }

        var unexplained = members.TakeWhile(member => !member.Event.IsExplained);
        return [.. unexplained.DistinctBy(member => member.Event.Station).Select(member => new GroupPick(member))];
    }

    private long JoinsUntil(long start, long lastOnset, Dictionary<string, long> shakingUntil)
    {
        long byChain = Math.Min(lastOnset + _window, start + (LongestChain * _window));
        long enoughShakeUntil = shakingUntil.Values.OrderDescending().ElementAt(rule.Stations - 1);
        return Math.Max(byChain, Math.Min(enoughShakeUntil, start + TimeRange.Nanoseconds(LongestSeconds)));
    }
}
