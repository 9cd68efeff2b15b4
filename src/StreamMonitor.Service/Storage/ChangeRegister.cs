using System.Data.Common;
using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Storage;

/// <summary>Numbers and writes alarm changes, and knows which have been written, even while they still wait in the journal.</summary>
internal sealed class ChangeRegister(AlarmStore store, Journal journal, TimeProvider clock)
{
    // The ids of the changes that wait in the journal, and of the alarms that those changes clear.
    private readonly HashSet<string> _uncommitted = [];
    private long _serial = store.LastSerial();

    /// <summary>False for a change that has been recorded before, and for any change but a revision of an alarm that has cleared.</summary>
    public bool IsNew(Alarm change)
    {
        if (_uncommitted.Contains(change.ChangeId()) || (_uncommitted.Contains(change.Id) && !change.IsRevised))
        {
            return false;
        }

        // When the store cannot be asked, the change counts as new: to be told twice is better than never.
        if (journal.IsDisconnected)
        {
            return true;
        }

        try
        {
            return IsNewToStore(change);
        }
        catch (DbException)
        {
            return true;
        }
    }

    /// <summary>Writes a change under the next serial number.</summary>
    public void Record(Alarm change)
    {
        _uncommitted.Add(change.ChangeId());
        if (change.State == AlarmState.Cleared)
        {
            _uncommitted.Add(change.Id);
        }

        _serial++;
        journal.Add(Statement.Change(change, _serial, clock.DataTimeNow()));
    }

    /// <summary>Notes that nothing waits in the journal any more.</summary>
    public void ForgetUncommitted() => _uncommitted.Clear();

    private bool IsNewToStore(Alarm change)
    {
        string? storedState = store.StateOf(change.Id);
        if (storedState is null)
        {
            return true;
        }

        if (storedState == AlarmState.Cleared.Name() && !change.IsRevised)
        {
            return false;
        }

        return change.State != AlarmState.Raised && !store.Has(change);
    }
}
