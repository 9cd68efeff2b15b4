using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>Saves where each source has got together with its streams, and takes both up again.</summary>
internal sealed partial class Checkpoints(WorkerPool workers, Ledger ledger, TimeProvider clock, ILogger logger)
{
    // For each worker and transaction. Thousands of snapshots at once would hold up the alarms behind them for seconds.
    private const int Batch = 16;

    /// <summary>Before anything runs.</summary>
    public void Restore(IReadOnlyList<SourceLink> links, ProfileSelector profiles, IAlarmSink sink)
    {
        var open = sink.Open().Where(alarm => alarm.Kind != AlarmKind.Network).ToLookup(alarm => alarm.Stream);

        // What is left of these was raised before its stream's first snapshot, or belongs to another source.
        var unclaimed = open.ToDictionary(ofStream => ofStream.Key, ofStream => ofStream.ToArray());
        foreach (var link in links.Where(link => link.IsStored))
        {
            Restore(link, profiles, unclaimed);
        }

        workers.Unclaimed = new(unclaimed);
    }

    /// <summary>
    /// Notes the position, and stores it in one transaction with the last of the snapshots. Those of a large source are taken in
    /// batches, spread over a time. Does nothing if the source is in the middle of a step that it will never finish.
    /// </summary>
    public async Task SaveAsync(SourceLink link, TimeSpan spread, CancellationToken stop)
    {
        var (sent, statements) = (new ConcurrentDictionary<string, long>(), new ConcurrentQueue<Statement>());
        var owed = new ConcurrentDictionary<Worker, Queue<MonitoredStream>>();
        void TakeBatch(Worker worker)
        {
            for (int count = 0; count < Batch && owed[worker].TryDequeue(out var stream); count++)
            {
                statements.Enqueue(stream.Records.Snapshot());
            }
        }

        void Cut(Worker worker)
        {
            var streams = worker.StreamsOf(link);
            streams.ForEach(stream => sent[stream.Id] = stream.Progress.Sent);
            owed[worker] = new(streams.Where(stream => stream.Records.IsDirty));
            TakeBatch(worker);
        }

        // The chores go into the queues while the source is held, so exactly the blocks before its position are ahead of them.
        (string? place, Task? cut) = (null, null);
        await link.WithPositionAsync(async position => (place, cut) = (position, await workers.QueueAsync(Cut)), stop);
        await (cut ?? Task.CompletedTask);
        (long began, int most) = (clock.GetTimestamp(), owed.Values.Select(queue => queue.Count).DefaultIfEmpty().Max());
        for (int taken = Batch; taken < most + Batch; taken += Batch)
        {
            await ledger.WriteAsync([.. statements]);
            statements.Clear();
            if ((spread * taken / (most + Batch)) - clock.GetElapsedTime(began) is { Ticks: > 0 } wait)
            {
                await Task.Delay(wait, clock, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            await await workers.QueueAsync(TakeBatch);
        }

        await ledger.WriteAsync(link.Source.Origin is { } origin && place is not null
            ? [.. statements, Statement.Position(new StoredPosition(link.Name, origin, place, JsonSerializer.Serialize(sent)))]
            : [.. statements]);
    }

    private void Restore(SourceLink link, ProfileSelector profiles, Dictionary<string, Alarm[]> open)
    {
        // A shard that has never run takes over its part of what the whole source left.
        string owner = ledger.Store.Position(link.Name) is null && ledger.Store.Position(link.Source.Name) is not null
            ? link.Source.Name
            : link.Name;
        var position = ledger.Store.Position(owner);
        bool isSentAgain = link.Source.Origin is { } origin && (position?.Origin ?? origin) == origin;
        link.StoredPosition = isSentAgain ? position?.Place : null;
        var sent = JsonSerializer.Deserialize<Dictionary<string, long>>(position?.Heard ?? "{}")!;
        foreach (var stored in ledger.Store.Streams(owner).Where(stored => link.Shard.Has(stored.Id)))
        {
            if (!link.Source.AsksFor(stored.Id) || workers.Find(link, stored.Id) is not { } stream || stream.Source != link)
            {
                ledger.Write(Statement.ForgetStream(owner, stored.Id));
                continue;
            }

            stream.Processor = Restore(stored, profiles.For(stored.Id));
            stream.BlockSeconds = (double)stored.Block / DataTime.Second;
            long count = isSentAgain ? sent.GetValueOrDefault(stored.Id) : stored.Heard;
            stream.Progress.Restore(count, stream.Processor is null ? count : stored.Heard, stored.Horizon);
            stream.Records.Recall(open.Remove(stored.Id, out var alarms) ? alarms : [], StillFollowed(stored, stream.Processor));
            stream.Worker.Adopt(stream);
            ledger.Write(owner == link.Name ? [] : [Statement.MoveStream(owner, stored.Id, link.Name)]);
        }

        ledger.Write(owner == link.Name ? [] : [Statement.Position(position! with { Source = link.Name })]);
    }

    /// <summary>
    /// The ids of the alarms that were open at a snapshot, without those of a detector that has started afresh or been turned off since.
    /// </summary>
    private static string[] StillFollowed(StoredStream stored, StreamProcessor? processor)
    {
        if (processor is null || stored.Alarms.Length == 0)
        {
            return [];
        }

        return [.. stored.Alarms.Split(' ').Intersect(processor.FollowedAlarms())];
    }

    private StreamProcessor? Restore(StoredStream stored, MonitorProfile profile)
    {
        try
        {
            var processor = StreamProcessor.Restore(stored.Id, profile, stored.Snapshot);
            if (processor.Restarts.Count > 0)
            {
                LogRestarts(DisplayText.Escape(stored.Id), string.Join("; ", processor.Restarts));
            }

            return processor;
        }
        catch (InvalidDataException error)
        {
            LogAfresh(DisplayText.Escape(error.Message));
            return null;
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Cause} The stream starts afresh")]
    private partial void LogAfresh(string cause);

    [LoggerMessage(LogLevel.Warning, "{Stream}: {Restarts}. The rest goes on from the snapshot")]
    private partial void LogRestarts(string stream, string restarts);
}
