using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks;

/// <summary>
/// Holds the changes of a network's events until all its streams have passed their time, or their wait is over. It lets them go in steps
/// of data time. So the same data gives the same steps, and with them the same alarm ids, however the streams' packets were interleaved.
/// </summary>
internal sealed class WaitingChanges(NetworkRule rule)
{
    /// <summary>When more changes than this are waiting, all are let go.</summary>
    public const int Capacity = 100_000;

    // A step is a second, or a tenth of a short window. The earthquakes are solved once for each step.
    private const double LongestStepSeconds = 1;
    private const int StepsInWindow = 10;

    private readonly long _step = TimeRange.Nanoseconds(Math.Min(LongestStepSeconds, rule.WindowSeconds / StepsInWindow));
    private readonly TimeSpan _wait = TimeSpan.FromSeconds(rule.WaitSeconds);

    // By the time at which each begins.
    private readonly SortedDictionary<long, Step> _steps = [];
    private int _count;

    public bool IsEmpty => _count == 0;

    private IEnumerable<Alarm> Changes => _steps.Values.SelectMany(step => step.Changes);

    public void Add(Alarm change, TimeSpan now)
    {
        long begins = Reading.FloorTo(change.Time, _step);
        if (!_steps.TryGetValue(begins, out var step))
        {
            step = new Step(now, []);
            _steps[begins] = step;
        }

        step.Changes.Add(change);
        _count++;
    }

    /// <summary>Whether a change of an event that began at this time or earlier is waiting.</summary>
    public bool HasOnsetBy(long time) => Changes.Any(change => change.Onset <= time);

    /// <summary>The stations whose waiting changes belong to events that began in a range.</summary>
    public IEnumerable<string> StationsIn(TimeRange onsets) =>
        Changes.Where(change => onsets.Holds(change.Onset)).Select(change => StationName.Of(change.Stream));

    /// <summary>Removes and returns the steps that need wait no longer, the earliest first.</summary>
    /// <param name="passed">The time that every stream has passed.</param>
    /// <param name="now">The wall time, or null where there is none.</param>
    public List<List<Alarm>> Release(long passed, TimeSpan? now)
    {
        bool IsDue(KeyValuePair<long, Step> step) => step.Key + _step <= passed || now - step.Value.OpenedAt >= _wait || _count > Capacity;

        // A step that is due takes all earlier ones with it.
        var steps = _steps.ToList();
        var due = steps[..(steps.FindLastIndex(IsDue) + 1)];
        foreach (var (begins, step) in due)
        {
            _steps.Remove(begins);
            _count -= step.Changes.Count;
        }

        return due.ConvertAll(step => step.Value.Changes);
    }

    private sealed record Step(TimeSpan OpenedAt, List<Alarm> Changes);
}
