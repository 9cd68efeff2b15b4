namespace StreamMonitor.Engine.Alarms;

/// <summary>
/// Collects a stream's alarm changes in their order. A step is one call to each of the stream's detectors, such as for one block.
/// </summary>
internal sealed class AlarmChanges
{
    private readonly List<Alarm> _changes = [];
    private int _stepStart;

    public void Add(Alarm change) => _changes.Add(change);

    /// <summary>
    /// Removes and returns the changes of one kind that earlier detectors have made in this step. It serves a detector that refines
    /// the alarms of another, and adds them again with its findings.
    /// </summary>
    public Alarm[] Withdraw(AlarmKind kind)
    {
        if (_changes.Count == _stepStart)
        {
            return [];
        }

        var ofStep = RemoveStep();
        _changes.AddRange(OfOtherKinds(ofStep, kind));
        return OfKind(ofStep, kind);
    }

    public void BeginStep() => _stepStart = _changes.Count;

    /// <summary>Orders the changes of this step by time. Those of one time stay in the order of their detectors.</summary>
    public void SortStep()
    {
        if (_changes.Count - _stepStart > 1)
        {
            var ofStep = RemoveStep();
            _changes.AddRange(ofStep.OrderBy(change => change.Time));
        }
    }

    /// <summary>Removes and returns all changes.</summary>
    public Alarm[] TakeAll()
    {
        var all = _changes.ToArray();
        _changes.Clear();
        _stepStart = 0;
        return all;
    }

    private static Alarm[] OfKind(List<Alarm> changes, AlarmKind kind) => [.. changes.Where(change => change.Kind == kind)];

    private static IEnumerable<Alarm> OfOtherKinds(List<Alarm> changes, AlarmKind kind) => changes.Where(change => change.Kind != kind);

    private List<Alarm> RemoveStep()
    {
        var ofStep = _changes[_stepStart..];
        _changes.RemoveRange(_stepStart, ofStep.Count);
        return ofStep;
    }
}
