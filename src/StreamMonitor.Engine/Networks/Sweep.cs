namespace StreamMonitor.Engine.Networks;

/// <summary>
/// Goes through readings in time order, and forms groups by a rule. When readings change, it goes again over only the stretch that they
/// can affect. The groups are always those of one pass over all the readings, so the order of their arrival has no say.
/// </summary>
internal sealed class Sweep(IGrouping grouping)
{
    // In the order of their starts.
    private readonly List<Group> _groups = [];

    public IReadOnlyList<Group> Groups => _groups;

    /// <summary>Returns the groups that have been replaced, and their replacements.</summary>
    /// <param name="readings">All readings, in <see cref="Reading.Order"/>.</param>
    /// <param name="changed">The times of the readings that have come, gone or changed since the last call.</param>
    public (List<Group> Removed, List<Group> Added) Redo(List<Reading> readings, TimeRange changed)
    {
        long restart = changed.First - grouping.Lookahead;
        if (_groups.Find(group => group.Horizon >= changed.First) is { } earliestAffected)
        {
            restart = Math.Min(restart, earliestAffected.Start);
        }

        int firstRemoved = _groups.FindLastIndex(group => group.Start < restart) + 1;
        var overlapping = _groups.Take(firstRemoved).Where(group => group.Last >= restart);
        var taken = overlapping.SelectMany(group => group.Readings).ToHashSet();

        // Beyond the changed readings, and beyond every group that is new or gone, this pass would only repeat the last one.
        long differsUntil = changed.Last;
        int firstKept = firstRemoved;
        var added = new List<Group>();
        int index = readings.FirstFrom(restart);
        for (; index < readings.Count; index++)
        {
            var reading = readings[index];
            for (; firstKept < _groups.Count && _groups[firstKept].Start < reading.Time; firstKept++)
            {
                differsUntil = Math.Max(differsUntil, _groups[firstKept].Last);
            }

            if (reading.Time > differsUntil)
            {
                break;
            }

            while (!taken.Contains(reading) && grouping.FormAt(readings, index, taken) is { } group)
            {
                added.Add(group);
                taken.UnionWith(group.Readings);
                differsUntil = Math.Max(differsUntil, group.Last);
            }
        }

        var removed = _groups[firstRemoved..(index < readings.Count ? firstKept : _groups.Count)];
        _groups.RemoveRange(firstRemoved, removed.Count);
        _groups.InsertRange(firstRemoved, added);
        return (removed, added);
    }

    public void Forget(Predicate<Group> isForgotten) => _groups.RemoveAll(isForgotten);
}
