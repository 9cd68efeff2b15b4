using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>At a start, gives each source its stored position, and each of its streams its snapshot and its open alarms.</summary>
internal sealed partial class CheckpointRestorer(WorkerPool workers, ProfileSelector profiles, ILogger logger)
{
    public void Restore(LedgerEntry entry, IReadOnlyList<SourceLink> links, IAlarmSink sink)
    {
        var ofStreams = sink.OpenAlarms(entry).Where(alarm => alarm.Kind != AlarmKind.Network);
        var openByStream = ofStreams.GroupBy(alarm => alarm.Stream).ToDictionary(group => group.Key, group => group.ToArray());
        foreach (var link in links.Where(link => link.IsStored))
        {
            RestoreSource(entry, link, openByStream);
        }

        // The alarms that are left were raised before their stream's first snapshot, or belong to another source.
        workers.KeepForNewStreams(openByStream);
    }

    /// <summary>The name under which a source's checkpoint lies. A shard that has never run inherits from the whole source.</summary>
    private static string StoredName(AlarmStore store, SourceLink link)
    {
        bool inherits = store.Position(link.Name) is null && store.Position(link.Source.Name) is not null;
        return inherits ? link.Source.Name : link.Name;
    }

    /// <summary>
    /// The ids of the alarms that were open at a snapshot, without those of a detector that has started afresh or been turned off since.
    /// </summary>
    private static string[] StillFollowed(StoredStream stored, StreamProcessor processor) =>
        stored.Alarms.Length == 0 ? [] : [.. stored.Alarms.Split(' ').Intersect(processor.FollowedAlarms())];

    /// <summary>Removes from <paramref name="openByStream"/> the alarms of each stream that it restores.</summary>
    private void RestoreSource(LedgerEntry entry, SourceLink link, Dictionary<string, Alarm[]> openByStream)
    {
        string storedName = StoredName(entry.Store, link);
        bool isInherited = storedName != link.Name;
        var position = entry.Store.Position(storedName);

        // The source sends again what came after its position, unless it cannot go back or now reads from somewhere else.
        string? origin = link.Source.Origin;
        bool sendsAgain = origin is not null && (position is null || position.Origin == origin);
        link.StoredPosition = sendsAgain ? position?.Place : null;
        var sentAtPosition = JsonSerializer.Deserialize<Dictionary<string, long>>(position?.Heard ?? "{}")!;

        foreach (var stored in entry.Store.Streams(storedName).Where(stored => link.Shard.Has(stored.Id)))
        {
            var stream = link.Source.AsksFor(stored.Id) ? workers.GetOrAdd(link, stored.Id) : null;
            if (stream is null || stream.Source != link)
            {
                entry.Write(Statement.ForgetStream(storedName, stored.Id));
                continue;
            }

            long sent = sendsAgain ? sentAtPosition.GetValueOrDefault(stored.Id) : stored.Heard;
            openByStream.Remove(stored.Id, out var open);
            RestoreStream(stream, stored, sent, open ?? []);
            if (isInherited)
            {
                entry.Write(Statement.MoveStream(storedName, stored.Id, link.Name));
            }
        }

        if (isInherited)
        {
            entry.Write(Statement.Position(position! with { Source = link.Name }));
        }
    }

    private void RestoreStream(MonitoredStream stream, StoredStream stored, long sent, Alarm[] open)
    {
        var (processor, followed) = RestoreProcessor(stored);
        stream.Processor = processor;
        stream.BlockSeconds = (double)stored.Block / DataTime.Second;

        // A stream that starts afresh has no snapshot, and so skips none of the samples that are sent again.
        long inSnapshot = stream.Processor is null ? sent : stored.Heard;
        stream.Progress.Restore(sent, inSnapshot, stored.Horizon);
        stream.Records.Recall(open, followed);
        stream.Worker.Adopt(stream);
    }

    /// <summary>The processor and the ids of the open alarms that it follows. The processor is null if the snapshot is unusable.</summary>
    private (StreamProcessor? Processor, string[] Followed) RestoreProcessor(StoredStream stored)
    {
        string stream = DisplayText.Escape(stored.Id);
        try
        {
            var processor = StreamProcessor.Restore(stored.Id, profiles.For(stored.Id), stored.Snapshot);
            string[] followed = StillFollowed(stored, processor);
            if (processor.Restarts.Count > 0)
            {
                LogRestarts(stream, string.Join("; ", processor.Restarts));
            }

            return (processor, followed);
        }
        catch (InvalidDataException error)
        {
            LogAfresh(DisplayText.Escape(error.Message));
        }
        catch (Exception error)
        {
            // The snapshot stays in the store, so a detector that throws on it would otherwise stop every start of the daemon.
            LogFailed(error, stream);
        }

        return (null, []);
    }

    [LoggerMessage(LogLevel.Error, "Stream {Stream} could not go on from its snapshot, and starts afresh")]
    private partial void LogFailed(Exception error, string stream);

    [LoggerMessage(LogLevel.Warning, "{Cause} The stream starts afresh")]
    private partial void LogAfresh(string cause);

    [LoggerMessage(LogLevel.Warning, "{Stream}: {Restarts}. The rest goes on from the snapshot")]
    private partial void LogRestarts(string stream, string restarts);
}
