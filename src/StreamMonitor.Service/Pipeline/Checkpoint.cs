using System.Collections.Concurrent;
using System.Text.Json;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Pipeline;

/// <summary>One checkpoint of one source: its position, and a snapshot of each of its streams that has changed since the last.</summary>
internal sealed class Checkpoint
{
    // The snapshots that one worker adds to one transaction. Thousands at once would hold up the alarms behind them for seconds.
    private const int BatchSize = 16;

    private readonly SourceLink _link;
    private readonly WorkerPool _workers;
    private readonly Ledger _ledger;

    // The workers fill these three, each from its own thread.
    private readonly ConcurrentDictionary<string, long> _sentAtPosition = new();
    private readonly ConcurrentDictionary<Worker, Queue<MonitoredStream>> _awaitingSnapshot = new();
    private readonly ConcurrentQueue<TakenSnapshot> _unwritten = new();

    private Checkpoint(SourceLink link, WorkerPool workers, Ledger ledger)
    {
        _link = link;
        _workers = workers;
        _ledger = ledger;
    }

    /// <summary>
    /// Notes the source's position, and stores it in one transaction with the last of the snapshots. It stores nothing if the source is
    /// in the middle of a step that it will never finish.
    /// </summary>
    /// <param name="link">The source.</param>
    /// <param name="workers">They must be running.</param>
    /// <param name="ledger">It must be running.</param>
    /// <param name="spread">The time over which the batches of snapshots of a large source are spread.</param>
    /// <param name="stop">Ends the wait for the source to finish its step, and the pauses between batches.</param>
    public static Task SaveAsync(SourceLink link, WorkerPool workers, Ledger ledger, TimeSpan spread, CancellationToken stop) =>
        new Checkpoint(link, workers, ledger).SaveAsync(spread, stop);

    private async Task SaveAsync(TimeSpan spread, CancellationToken stop)
    {
        string? place = await NotePositionAsync(stop);
        await TakeRemainingSnapshotsAsync(spread, stop);
        StoredPosition? position = null;
        if (place is not null && _link.Source.Origin is { } origin)
        {
            position = new StoredPosition(_link.Name, origin, place, JsonSerializer.Serialize(_sentAtPosition));
        }

        await WriteAsync(position);
    }

    /// <summary>Returns the source's position once every worker has processed the blocks before it, or null if it has none.</summary>
    private async Task<string?> NotePositionAsync(CancellationToken stop)
    {
        string? place = null;
        var noted = Task.CompletedTask;

        // The action goes into the workers' queues while the source is held, so exactly the blocks before the position are ahead of it.
        async Task QueueWhileHeldAsync(string? position)
        {
            place = position;
            noted = await _workers.QueueOnEachAsync(NoteStreams);
        }

        await _link.WithPositionAsync(QueueWhileHeldAsync, stop);
        await noted;
        return place;
    }

    /// <summary>Writes each batch and has the next one taken, until the worker with the most streams has none left.</summary>
    private async Task TakeRemainingSnapshotsAsync(TimeSpan spread, CancellationToken stop)
    {
        var clock = _ledger.Clock;
        long began = clock.GetTimestamp();
        int mostRemaining = _awaitingSnapshot.Values.Select(streams => streams.Count).DefaultIfEmpty().Max();

        // The first batch was taken together with the position.
        int total = BatchSize + mostRemaining;
        for (int taken = BatchSize; taken < total; taken += BatchSize)
        {
            await WriteAsync(position: null);
            var aheadOfSchedule = (spread * taken / total) - clock.GetElapsedTime(began);
            if (aheadOfSchedule > TimeSpan.Zero)
            {
                await clock.PauseAsync(aheadOfSchedule, stop);
            }

            await _workers.RunOnEachAsync(TakeSnapshots);
        }
    }

    private void NoteStreams(Worker worker)
    {
        var streams = worker.StreamsOf(_link);
        foreach (var stream in streams)
        {
            _sentAtPosition[stream.Id] = stream.Progress.Sent;
        }

        _awaitingSnapshot[worker] = new Queue<MonitoredStream>(streams.Where(stream => stream.Records.IsDirty));
        TakeSnapshots(worker);
    }

    private void TakeSnapshots(Worker worker)
    {
        var streams = _awaitingSnapshot[worker];
        for (int count = 0; count < BatchSize && streams.TryDequeue(out var stream); count++)
        {
            // The snapshot of another channel of its sensor may have included it.
            if (stream.Records.IsDirty)
            {
                _unwritten.Enqueue(stream.Records.Snapshot());
            }
        }
    }

    /// <summary>Writes the snapshots that have been taken, and the position if there is one, in one transaction.</summary>
    private Task WriteAsync(StoredPosition? position) => _ledger.WriteAsync(entry =>
    {
        while (_unwritten.TryDequeue(out var snapshot))
        {
            snapshot.Write(entry);
        }

        if (position is not null)
        {
            entry.Write(Statement.Position(position));
        }
    });
}
