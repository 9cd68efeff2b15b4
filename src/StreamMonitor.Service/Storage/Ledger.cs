using System.Data.Common;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;

namespace StreamMonitor.Service.Storage;

/// <summary>
/// The one writer of the store. It takes entries in order, and an entry is never split between transactions: a change goes in with
/// its network alarm and its deliveries, and a position with its snapshots. Hooks hear of a change only after the attempt to store it.
/// </summary>
internal sealed partial class Ledger : IDisposable
{
    // When this many entries are waiting, whoever makes the next one waits too.
    private const int QueueCapacity = 4096;

    // The entries of one transaction. They share the cost of a commit, but the first of them waits for all the others.
    private const int LargestBatch = 500;

    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan RetentionInterval = TimeSpan.FromMinutes(1);

    // A failing store is tried this often, and not for every alarm.
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);

    private readonly Channel<Action<LedgerEntry>> _queue =
        Channel.CreateBounded<Action<LedgerEntry>>(new BoundedChannelOptions(QueueCapacity) { SingleReader = true });
    private readonly AlarmStore _store;
    private readonly Journal _journal;
    private readonly ChangeRegister _changes;
    private readonly ILogger _logger;
    private readonly List<Action> _afterCommit = [];
    private readonly CancellationTokenSource _leaseLost = new();
    private bool _mustCheckLease;
    private long? _failedAt;
    private volatile bool _hasStarted;
    private volatile bool _isTickQueued;
    private volatile string? _fault;

    public Ledger(DbConnection connection, TimeProvider clock, ILogger logger, Lease? lease = null)
    {
        Clock = clock;
        Lease = lease;
        _logger = logger;
        _store = new AlarmStore(connection);
        _journal = new Journal(connection, lease);
        _changes = new ChangeRegister(_store, _journal, clock);
    }

    /// <summary>Raised about once a second, with an entry of its own.</summary>
    public event Action<LedgerEntry>? Tick;

    /// <summary>Why the store cannot be written at present, or null.</summary>
    public string? Fault => _fault;

    public TimeProvider Clock { get; }

    /// <summary>Null for a store that is not on a server.</summary>
    public Lease? Lease { get; }

    public CancellationToken LeaseLost => _leaseLost.Token;

    /// <summary>Runs until <see cref="Complete"/> has been called and the entries are written.</summary>
    /// <param name="retention">Null if another ledger deletes the old alarms.</param>
    public async Task RunAsync(Retention? retention)
    {
        _hasStarted = true;
        await using var tickTimer = Clock.CreateTimer(_ => QueueTick(), null, TickInterval, TickInterval);
        await using var retentionTimer = Clock.CreateTimer(_ => QueueRetention(retention), null, TimeSpan.Zero, RetentionInterval);
        while (await _queue.Reader.WaitToReadAsync())
        {
            RunBatch();
        }

        Commit();
        if (_journal.Waiting > 0)
        {
            LogGivenUp(_journal.Waiting);
        }
    }

    /// <summary>Makes an entry at once, on the caller's thread. What it writes is stored when the ledger runs.</summary>
    /// <exception cref="InvalidOperationException">The ledger has started, so the store now belongs to its thread.</exception>
    public void EnterBeforeStart(Action<LedgerEntry> work)
    {
        if (_hasStarted)
        {
            throw new InvalidOperationException("The ledger has started, so its entries must be queued.");
        }

        work(NewEntry());
    }

    /// <summary>Queues an entry, waiting if the ledger is far behind.</summary>
    public void Enter(Action<LedgerEntry> work)
    {
        if (!_queue.Writer.TryWrite(work))
        {
            _queue.Writer.WriteAsync(work).AsTask().GetAwaiter().GetResult();
        }
    }

    /// <summary>
    /// Queues periodic work, which can be left to its next turn. It is skipped if the queue is full or the store is disconnected,
    /// and a failure of the store during it is only logged.
    /// </summary>
    public void TryEnter(Action<LedgerEntry> work) => _queue.Writer.TryWrite(entry =>
    {
        if (_journal.IsDisconnected)
        {
            return;
        }

        try
        {
            work(entry);
        }
        catch (DbException error)
        {
            LogPeriodicWorkFailed(error.Message);
        }
    });

    /// <summary>Queues an entry, and returns its result or throws its exception after the attempt to store what it wrote.</summary>
    public async Task<T> EnterAsync<T>(Func<LedgerEntry, T> work)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        await _queue.Writer.WriteAsync(entry =>
        {
            try
            {
                result.SetResult(work(entry));
            }
            catch (Exception error)
            {
                result.SetException(error);
            }
        });
        await FlushAsync();
        return await result.Task;
    }

    /// <summary>Runs a query as an entry.</summary>
    public Task<T> ReadAsync<T>(Func<AlarmStore, T> read) => EnterAsync(entry => read(entry.Store));

    /// <summary>Completes after the attempt to store the statements, whether or not it succeeds.</summary>
    public Task WriteAsync(IReadOnlyList<Statement> statements) => WriteAsync(entry => entry.Write(statements));

    /// <summary>Queues an entry, and completes after the attempt to store what it wrote, whether or not that succeeds.</summary>
    public async Task WriteAsync(Action<LedgerEntry> write)
    {
        var tried = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await _queue.Writer.WriteAsync(entry =>
        {
            write(entry);
            entry.AfterCommit(tried.SetResult);
        });
        await tried.Task;
    }

    /// <summary>Completes after the attempt to store every entry that has been queued so far.</summary>
    public Task FlushAsync() => WriteAsync([]);

    /// <summary>Whether the store has just confirmed the lease.</summary>
    public async Task<bool> HoldsLeaseAsync()
    {
        await _queue.Writer.WriteAsync(_ => _mustCheckLease = true);
        await FlushAsync();
        return Fault is null && !LeaseLost.IsCancellationRequested;
    }

    public void Complete() => _queue.Writer.TryComplete();

    public void Dispose() => _leaseLost.Dispose();

    private LedgerEntry NewEntry() => new(_store, _journal, _changes, _afterCommit);

    private void RunBatch()
    {
        for (int count = 0; count < LargestBatch && _queue.Reader.TryRead(out var work); count++)
        {
            work(NewEntry());
        }

        bool hasJustFailed = _failedAt is { } failedAt && Clock.GetElapsedTime(failedAt) < RetryInterval;
        if (!hasJustFailed)
        {
            Commit();
        }

        foreach (var action in _afterCommit)
        {
            action();
        }

        _afterCommit.Clear();
    }

    private void QueueRetention(Retention? retention) => TryEnter(entry => retention?.Apply(entry.Store.Connection, Clock.DataTimeNow()));

    /// <summary>Only one tick waits at a time, so that ticks do not pile up while the ledger is held up.</summary>
    private void QueueTick()
    {
        if (_isTickQueued)
        {
            return;
        }

        _isTickQueued = true;
        bool isQueued = _queue.Writer.TryWrite(_ =>
        {
            _isTickQueued = false;
            _mustCheckLease = true;
        });
        if (!isQueued)
        {
            _isTickQueued = false;
        }

        TryEnter(entry => Tick?.Invoke(entry));
    }

    private void Commit()
    {
        bool isLeaseCheckDue = _mustCheckLease && Lease is not null;
        if (_journal.Waiting == 0 && !isLeaseCheckDue)
        {
            return;
        }

        string? fault = _journal.Commit();
        _mustCheckLease = false;
        if (_journal.HasLostLease)
        {
            _ = _leaseLost.CancelAsync();
        }

        SetFault(fault);
        if (_journal.Waiting > Journal.MostWaiting)
        {
            LogGivenUp(_journal.Waiting);
            _journal.Clear();
        }

        if (_journal.Waiting == 0)
        {
            _changes.ForgetUncommitted();
        }
    }

    private void SetFault(string? fault)
    {
        if (fault is not null && _fault is null)
        {
            LogFailed(fault);
        }
        else if (fault is null && _fault is not null)
        {
            LogRecovered();
        }

        _fault = fault;
        _failedAt = fault is null ? null : Clock.GetTimestamp();
    }

    [LoggerMessage(LogLevel.Error, "The store cannot be written ({Cause}). Monitoring goes on, and the writes wait in memory")]
    private partial void LogFailed(string cause);

    [LoggerMessage(LogLevel.Information, "The store can be written again, and has caught up")]
    private partial void LogRecovered();

    [LoggerMessage(LogLevel.Error, "{Count} writes that waited for the store are given up; their alarms are in this log")]
    private partial void LogGivenUp(int count);

    [LoggerMessage(LogLevel.Debug, "Periodic work on the store failed: {Cause}")]
    private partial void LogPeriodicWorkFailed(string cause);
}
