using System.Data.Common;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// Takes operators' edits of learnt states from the store to the workers of their streams, one at a time and in order. An edit of a
/// stream that these workers do not have is left waiting, for another shard or for the stream's first samples.
/// </summary>
internal sealed class StateEditor(WorkerPool workers, Ledger ledger)
{
    // An operator waits for the answer, so the store is asked more often than for silences.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>Runs until the stop. The workers and the ledger must be running until it has ended.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            await ledger.Clock.PauseAsync(PollInterval, stop);
            await ApplyWaitingAsync(stop);
        }
    }

    /// <summary>Ends after the attempt to store the outcome of each edit that it has found.</summary>
    public async Task ApplyWaitingAsync(CancellationToken stop)
    {
        foreach (var queued in await ReadWaitingAsync())
        {
            if (!stop.IsCancellationRequested && workers.Get(queued.Stream) is { } stream)
            {
                await ApplyAsync(stream, queued);
            }
        }
    }

    private async Task<List<QueuedEdit>> ReadWaitingAsync()
    {
        try
        {
            // While the store fails, an edit that has been applied may still read as waiting, and must not be applied again.
            return await ledger.ReadAsync(store => ledger.Fault is null ? store.WaitingEdits(ledger.Clock.DataTimeNow()) : []);
        }
        catch (DbException)
        {
            // The next poll tries again. If the connection is lost, the ledger's next commit fails too, and reports that.
            return [];
        }
    }

    private async Task ApplyAsync(MonitoredStream stream, QueuedEdit queued)
    {
        var applying = new Task(() => stream.Worker.Edit(stream, queued), TaskCreationOptions.RunContinuationsAsynchronously);
        await stream.Worker.QueueAsync(() => applying.RunSynchronously(TaskScheduler.Default));
        await applying;
        await ledger.FlushAsync();
    }
}
