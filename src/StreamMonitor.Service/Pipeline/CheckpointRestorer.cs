using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Sensors;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>At a start, gives each source its stored position, and each stream and sensor its snapshot and its open alarms.</summary>
internal sealed partial class CheckpointRestorer(WorkerPool workers, ProfileSelector profiles, ILogger logger)
{
    // The sensors' rows, which wait until the channels of all sources have been restored.
    private readonly List<(string Sensor, StoredStream Row)> _sensorRows = [];

    public void Restore(LedgerEntry entry, IReadOnlyList<SourceLink> links, IAlarmSink sink)
    {
        var ofStreams = sink.OpenAlarms(entry).Where(alarm => alarm.Kind != AlarmKind.Network);
        var openByStream = ofStreams.GroupBy(RowOfOwner).ToDictionary(group => group.Key, group => group.ToArray());
        foreach (var link in links.Where(link => link.IsStored))
        {
            RestoreSource(entry, link, openByStream);
        }

        RestoreSensors(entry, openByStream);

        // The alarms that are left were raised before their stream's first snapshot, or belong to another source.
        workers.KeepForNewStreams(openByStream);
    }

    private static string RowOfOwner(Alarm alarm) => alarm.Components is null ? alarm.Stream : MonitoredSensor.RowOf(alarm.Stream);

    /// <summary>The name under which a source's checkpoint lies. A shard that has never run inherits from the whole source.</summary>
    private static string StoredName(AlarmStore store, SourceLink link)
    {
        bool inherits = store.Position(link.Name) is null && store.Position(link.Source.Name) is not null;
        return inherits ? link.Source.Name : link.Name;
    }

    /// <summary>
    /// The ids of the alarms that were open at a snapshot, without those of a detector that has started afresh or been turned off since.
    /// </summary>
    private static string[] StillFollowed(StoredStream stored, Func<HashSet<string>> followedAlarms) =>
        stored.Alarms.Length == 0 ? [] : [.. stored.Alarms.Split(' ').Intersect(followedAlarms())];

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
            if (MonitoredSensor.OfRow(stored.Id) is { } sensor)
            {
                _sensorRows.Add((sensor, stored));
                continue;
            }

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
        var (processor, followed) = RestoreProcessor<StreamProcessor>(stored, () =>
        {
            var restored = StreamProcessor.Restore(stored.Id, profiles.For(stored.Id), stored.Snapshot);
            return (restored, restored.Restarts, restored.FollowedAlarms);
        });
        stream.Processor = processor;
        stream.BlockSeconds = (double)stored.Block / DataTime.Second;

        // A stream that starts afresh has no snapshot, and so skips none of the samples that are sent again.
        long inSnapshot = stream.Processor is null ? sent : stored.Heard;
        stream.Progress.Restore(sent, inSnapshot, stored.Horizon);
        stream.Records.Alarms.Recall(open, followed);
        stream.Worker.Adopt(stream);
    }

    /// <summary>Gives each sensor that has a restored channel its snapshot and its open alarms, and deletes the others' rows.</summary>
    private void RestoreSensors(LedgerEntry entry, Dictionary<string, Alarm[]> openByStream)
    {
        foreach (var channel in workers.Streams)
        {
            channel.Sensor?.Connect(channel, profiles);
        }

        var sensors = workers.Sensors.ToDictionary(sensor => sensor.Id);
        var followed = new Dictionary<string, string[]>();
        foreach (var (id, row) in _sensorRows)
        {
            if (!sensors.TryGetValue(id, out var sensor) || sensor.Channels.IsEmpty || followed.ContainsKey(id))
            {
                entry.Write(Statement.ForgetStream(row.Source, row.Id));
                continue;
            }

            (var processor, followed[id]) = RestoreProcessor<SensorProcessor>(row, () =>
            {
                var restored = SensorProcessor.Restore(id, profiles.ForSensorOf(sensor.Channels[0].Id), row.Snapshot);
                return (restored, restored.Restarts, restored.FollowedAlarms);
            });
            sensor.Restore(processor);
            if (row.Source != sensor.Source.Name)
            {
                entry.Write(Statement.MoveStream(row.Source, row.Id, sensor.Source.Name));
            }
        }

        foreach (var sensor in sensors.Values)
        {
            openByStream.Remove(MonitoredSensor.RowOf(sensor.Id), out var open);
            sensor.Alarms.Recall(open ?? [], followed.GetValueOrDefault(sensor.Id, []));
        }
    }

    /// <summary>The processor and the ids of the open alarms that it follows. The processor is null if the snapshot is unusable.</summary>
    private (T? Processor, string[] Followed) RestoreProcessor<T>(
        StoredStream stored, Func<(T, IReadOnlyList<SectionRestart>, Func<HashSet<string>>)> restore)
        where T : class
    {
        string stream = DisplayText.Escape(stored.Id);
        try
        {
            var (processor, restarts, followedAlarms) = restore();
            string[] followed = StillFollowed(stored, followedAlarms);
            if (restarts.Count > 0)
            {
                LogRestarts(stream, string.Join("; ", restarts));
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
