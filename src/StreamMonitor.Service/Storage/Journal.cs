using System.Data;
using System.Data.Common;
using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>
/// Writes statements in order, all that are waiting as one transaction. If the store fails, as on a full disk, they go on waiting,
/// so that the store always holds a consistent earlier state.
/// </summary>
internal sealed class Journal(DbConnection connection, Lease? lease)
{
    /// <summary>The statements of about 100,000 alarm changes. When more than this are waiting, all of them are given up.</summary>
    public const int MostWaiting = 500_000;

    private readonly LinkedList<Statement> _waiting = [];
    private readonly Dictionary<string, LinkedListNode<Statement>> _replaceable = [];
    private bool _hasFailed;

    public int Waiting => _waiting.Count;

    /// <summary>Whether another writer has taken the lease. From then on every statement is discarded.</summary>
    public bool HasLostLease { get; private set; }

    /// <summary>
    /// Whether the latest commit failed and the connection is gone. A server that is away may take seconds to fail each query,
    /// so it should not be asked anything until a commit has reconnected.
    /// </summary>
    public bool IsDisconnected => _hasFailed && connection.State != ConnectionState.Open;

    public void Add(params IEnumerable<Statement> statements)
    {
        foreach (var statement in statements)
        {
            var node = _waiting.AddLast(statement);
            if (statement.Replaces is { } key)
            {
                if (_replaceable.Remove(key, out var outdated))
                {
                    _waiting.Remove(outdated);
                }

                _replaceable[key] = node;
            }
        }
    }

    /// <summary>Returns why it failed, or null.</summary>
    public string? Commit()
    {
        try
        {
            WriteWaiting();
            Clear();
            _hasFailed = false;
            return null;
        }
        catch (DbException error)
        {
            _hasFailed = true;
            return error.Message;
        }
    }

    public void Clear()
    {
        _waiting.Clear();
        _replaceable.Clear();
    }

    private void WriteWaiting()
    {
        using var transaction = Database.Begin(connection);
        if (!HoldsLease(transaction))
        {
            HasLostLease = true;
        }

        if (HasLostLease)
        {
            return;
        }

        foreach (var statement in _waiting)
        {
            connection.Execute(statement.Sql, statement.Values, transaction);
        }

        transaction.Commit();
    }

    private bool HoldsLease(DbTransaction transaction)
    {
        if (lease is null)
        {
            return true;
        }

        return Waiting > 0 ? lease.TryLock(connection, transaction) : lease.IsHeld(connection, transaction);
    }
}
