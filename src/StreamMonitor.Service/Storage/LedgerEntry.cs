using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Storage;

/// <summary>
/// Access to the store during one turn of the <see cref="Ledger"/>. All that is written through it goes into the same transaction.
/// It is a ref struct so that it cannot be kept beyond that turn, or passed to another thread.
/// </summary>
internal readonly ref struct LedgerEntry(AlarmStore store, Journal journal, ChangeRegister changes, List<Action> afterCommit)
{
    /// <summary>Reads what has been committed. It does not see writes that are still waiting.</summary>
    public AlarmStore Store => store;

    /// <summary>Whether the store holds everything that has been written so far.</summary>
    public bool IsUpToDate => journal.Waiting == 0;

    public void Write(params IEnumerable<Statement> statements) => journal.Add(statements);

    /// <summary>Runs an action after the attempt to store this entry, whether or not the attempt succeeds.</summary>
    public void AfterCommit(Action action) => afterCommit.Add(action);

    /// <inheritdoc cref="ChangeRegister.IsNew"/>
    public bool IsNew(Alarm change) => changes.IsNew(change);

    /// <inheritdoc cref="ChangeRegister.Record"/>
    public void Record(Alarm change) => changes.Record(change);
}
