using System.Data.Common;
using Microsoft.Extensions.Logging;
using StreamMonitor.Service;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cluster.Duties;

/// <summary>Work that one node at a time does for the cluster, under a lease and with a ledger of its own.</summary>
internal abstract partial class Duty(string name, Node node) : IDisposable
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource _stop = new();
    private readonly ILogger _logger = node.Logger;
    private Task _running = Task.CompletedTask;
    private volatile Ledger? _ledger;
    private volatile string? _fault;

    public bool IsFinished => _running.IsCompleted;

    protected Node Node => node;

    /// <summary>Only the dispatcher has one.</summary>
    protected virtual Retention? Retention => null;

    public void Start(Action finished) => _running = Task.Run(async () =>
    {
        try
        {
            await RunAsync();
        }
        finally
        {
            finished();
        }
    });

    public async Task StopAsync()
    {
        await _stop.CancelAsync();
        await _running;
    }

    public virtual NodeStatus Status() => NodeStatus.WithFault(NodeStatus.Store, _fault ?? _ledger?.Fault);

    /// <summary>Ends when everything that could hang has answered.</summary>
    public Task PulseAsync() => Task.WhenAny(_running, _ledger is { } ledger ? AnswerAsync(ledger) : Task.CompletedTask);

    public void Dispose() => _stop.Dispose();

    protected virtual Task AnswerAsync(Ledger ledger) => ledger.FlushAsync();

    /// <summary>Reads what it needs of the store, while the ledger is not yet running, and returns the work itself.</summary>
    protected abstract Func<CancellationToken, Task> Prepare(Ledger ledger);

    private async Task RunAsync()
    {
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                await WorkAsync();
                return;
            }
            catch (Exception error)
            {
                if (_fault != error.Message)
                {
                    // A fault of the store needs no stack trace.
                    _fault = error.Message;
                    LogFailed(error is DbException or InvalidDataException ? null : error, name, error.Message);
                }
            }

            await node.Clock.PauseAsync(RetryInterval, _stop.Token);
        }
    }

    private async Task WorkAsync()
    {
        await using var connection = node.Settings.First.Database.Open();
        using var ledger = new Ledger(connection, node.Clock, _logger, Lease.Take(connection, name));
        var work = Prepare(ledger);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token, ledger.LeaseLost);
        var storing = Task.Run(() => ledger.RunAsync(Retention), CancellationToken.None);
        _ledger = ledger;
        _fault = null;
        LogTaken(name);
        try
        {
            // The ledger ends early only by a fault of this program, and the work would then wait for it for ever.
            var firstEnded = await Task.WhenAny(work(either.Token), storing);
            await firstEnded;
        }
        finally
        {
            _ledger = null;
            await either.CancelAsync();
            ledger.Complete();
            await storing;
        }

        LogGivenUp(name, ledger.LeaseLost.IsCancellationRequested ? "another node has taken it over" : "it is handed on");
    }

    [LoggerMessage(LogLevel.Information, "Cluster: this node now has {Duty}")]
    private partial void LogTaken(string duty);

    [LoggerMessage(LogLevel.Information, "Cluster: this node no longer has {Duty}; {Reason}")]
    private partial void LogGivenUp(string duty, string reason);

    [LoggerMessage(LogLevel.Error, "Cluster: {Duty} cannot run, and is tried again and again: {Cause}")]
    private partial void LogFailed(Exception? error, string duty, string cause);
}
