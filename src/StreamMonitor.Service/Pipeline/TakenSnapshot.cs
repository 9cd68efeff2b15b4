using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A stream's snapshot on its way to the store.</summary>
/// <param name="Order">That of the stream.</param>
/// <param name="Number">Counts the stream's snapshots as they are taken.</param>
/// <param name="Statement">Stores the snapshot, or deletes the stored one.</param>
internal sealed record TakenSnapshot(SnapshotOrder Order, long Number, Statement Statement)
{
    /// <summary>The snapshots of the stream's sensor and of its other channels, which are written in the same transaction.</summary>
    public IReadOnlyList<TakenSnapshot> Companions { get; init; } = [];

    /// <summary>Writes it, unless a later snapshot of its stream has been written already.</summary>
    public void Write(LedgerEntry entry)
    {
        if (Order.TryAdvanceTo(Number))
        {
            entry.Write(Statement);
        }

        foreach (var companion in Companions)
        {
            companion.Write(entry);
        }
    }
}

/// <summary>
/// Keeps a stream's snapshots in order. A checkpoint holds its snapshots until every worker has answered, so one that is taken later,
/// for an edit or an alarm, can reach the ledger first. The older one must not then overwrite it.
/// </summary>
internal sealed class SnapshotOrder
{
    private long _taken;
    private long _written;

    /// <summary>Only the stream's worker may call this.</summary>
    public TakenSnapshot Next(Statement statement)
    {
        _taken++;
        return new TakenSnapshot(this, _taken, statement);
    }

    /// <summary>False if a later snapshot has been written. Only the ledger's thread may call this.</summary>
    public bool TryAdvanceTo(long number)
    {
        if (number < _written)
        {
            return false;
        }

        _written = number;
        return true;
    }
}
