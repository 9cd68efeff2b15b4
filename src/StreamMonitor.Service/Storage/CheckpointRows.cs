using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>What is stored of a stream so that the next run can go on with it.</summary>
/// <param name="Source">The name of its source, or of the source's shard.</param>
/// <param name="Id">The stream's id.</param>
/// <param name="Alarms">The ids of the alarms that are open in the snapshot, with spaces between them.</param>
/// <param name="Heard">How many of the stream's samples the snapshot includes.</param>
/// <param name="Horizon">The data time at which those samples end.</param>
/// <param name="Block">How long its blocks have lately been, in nanoseconds.</param>
/// <param name="Snapshot">The state of its processor.</param>
internal sealed record StoredStream(string Source, string Id, string Alarms, long Heard, long Horizon, long Block, byte[] Snapshot);

/// <summary>How far a source had got at its latest checkpoint.</summary>
/// <param name="Source">The name of the source, or of its shard.</param>
/// <param name="Origin">What the position refers to, such as a server or a path.</param>
/// <param name="Place">The position, as the source's own JSON.</param>
/// <param name="Heard">A JSON object with the number of samples that the source had sent of each stream.</param>
internal sealed record StoredPosition(string Source, string Origin, string Place, string Heard);

/// <summary>The tables <c>streams</c> and <c>positions</c>.</summary>
internal static class CheckpointRows
{
    /// <summary>Reads one row at a time, because the snapshots of a large source are too big to hold all at once.</summary>
    public static IEnumerable<StoredStream> Streams(this AlarmStore store, string source)
    {
        var rows = store.Connection.Query<(string Id, string Alarms, long Heard, long Horizon, long Block, byte[] Snapshot)>(
            "SELECT id, alarms, heard, horizon, block, snapshot FROM streams WHERE source = @source", new { source }, buffered: false);
        return rows.Select(row => new StoredStream(source, row.Id, row.Alarms, row.Heard, row.Horizon, row.Block, row.Snapshot));
    }

    /// <summary>Stores the snapshot of a sensor, which unlike a stream has no learnt states.</summary>
    public static Statement Sensor(StoredStream sensor) => new(
        """
        INSERT INTO streams VALUES (@Source, @Id, @Alarms, @Heard, @Horizon, @Block, @Snapshot) ON CONFLICT (source, id)
        DO UPDATE SET alarms = excluded.alarms, snapshot = excluded.snapshot
        """,
        sensor,
        $"stream {sensor.Source} {sensor.Id}");

    public static StoredPosition? Position(this AlarmStore store, string source)
    {
        var rows = store.Connection.Query<(string Origin, string Place, string Heard)>(
            "SELECT origin, place, heard FROM positions WHERE source = @source", new { source });
        return rows.Select(row => new StoredPosition(source, row.Origin, row.Place, row.Heard)).SingleOrDefault();
    }

    /// <summary>The names under which a snapshot or a position is stored.</summary>
    public static List<string> Sources(this AlarmStore store) =>
        [.. store.Connection.Query<string>("SELECT source FROM streams UNION SELECT source FROM positions")];
}
