using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>Keeps a regime alarm open for as long as a learnt state reigns that is not normal, and words its changes.</summary>
internal sealed class StateAlarms(string stream, StateSettings settings)
{
    // Alarms give their times to the microsecond, and their ids follow from their onsets.
    private const long Microsecond = 1000;

    private readonly AlarmSlot _slot = new(stream, AlarmKind.Regime);
    private double _statistic;

    // The time of the latest change of an alarm.
    private long _latest;

    public bool IsOpen => _slot.IsOpen;

    /// <summary>Reports that the stream has gone from one state to another.</summary>
    public void Change(KnownState before, StateChange change, long time, AlarmChanges changes)
    {
        var state = change.State;
        _latest = time;
        _statistic = change.Statistic;
        if (_slot.IsOpen)
        {
            // An operator's edit can raise the alarm when the next state has already begun.
            string age = _slot.Age(change.Onset >= _slot.Onset ? change.Onset : time);
            string summary = Wording.Succession(before.Name, age, state.Name, state.Number == LearntState.NormalNumber);
            changes.Add(_slot.Clear(time, change.Statistic, summary) with { Model = before.Name, Successor = state.Name });
        }

        if (!state.IsNormal)
        {
            string difference = StateDifference.Describe(before.Models[0], state.Models[0], settings);
            string summary = state.Visits == 1
                ? $"A new state, '{state.Name}', has taken over from '{before.Name}': {difference}."
                : $"'{state.Name}' is back, and has taken over from '{before.Name}': {difference}.";
            changes.Add(_slot.Raise(change.Onset, time, change.Statistic, change.Threshold, summary) with { Model = state.Name });
        }
    }

    /// <summary>Brings the alarm into line with an operator's edit.</summary>
    /// <param name="action">What was done.</param>
    /// <param name="before">The name of the state that reigned before.</param>
    /// <param name="state">The state that reigns now.</param>
    /// <param name="now">The time of the latest sample.</param>
    /// <param name="changes">Receives the change of the alarm, if there is one.</param>
    public void Edited(StateAction action, string before, KnownState state, long now, AlarmChanges changes)
    {
        bool isRight = state.IsNormal ? !_slot.IsOpen : _slot.IsOpen && state.Name == before;
        if (isRight)
        {
            return;
        }

        // Edits may follow each other with no sample between them, and each change still needs a time of its own.
        // A latest change that lies far ahead is from before a step of the clock.
        bool followsAtOnce = DataTime.SecondsBetween(now, _latest) is > -1e-6 and < 1;
        long time = followsAtOnce ? _latest + Microsecond : now;
        _latest = time;
        string summary = action switch
        {
            StateAction.Rename => $"An operator has renamed '{before}' to '{state.Name}'.",
            StateAction.Merge => $"An operator has merged '{before}' into '{state.Name}'.",
            StateAction.Forget => $"An operator has had '{before}' forgotten.",
            StateAction.MarkNormal => $"An operator has marked '{before}' as normal.",
            _ => $"The stream is in '{before}', which an operator has marked as not normal.",
        };

        if (state.IsNormal)
        {
            string? successor = state.Name == before ? null : state.Name;
            changes.Add(_slot.Clear(time, _statistic, summary) with { Model = before, Successor = successor });
        }
        else if (_slot.IsOpen)
        {
            changes.Add(_slot.Update(time, _statistic, summary) with { Model = state.Name });
        }
        else
        {
            changes.Add(_slot.Raise(time, time, _statistic, settings.Hold, summary) with { Model = state.Name });
        }
    }

    public void Close(KnownState? reigning, long time, string reason, AlarmChanges changes)
    {
        if (_slot.IsOpen)
        {
            changes.Add(_slot.Clear(time, statistic: 0, reason) with { Model = reigning?.Name });
        }
    }

    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        archive.Finite(ref _statistic);
        archive.Value(ref _latest);
    }
}
