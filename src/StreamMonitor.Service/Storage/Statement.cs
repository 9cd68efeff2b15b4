using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Pipeline;

namespace StreamMonitor.Service.Storage;

/// <summary>
/// A stream's processor as bytes, the ids of its open alarms, its <see cref="StreamProgress"/>, and the span of its blocks.
/// </summary>
internal sealed record StoredStream(string Source, string Id, string Alarms, long Heard, long Horizon, long Block, byte[] Snapshot);

/// <summary>A source's own position as JSON, what it refers to, and as JSON how many samples each stream had been sent by then.</summary>
internal sealed record StoredPosition(string Source, string Origin, string Place, string Heard);

/// <summary>One write to the store.</summary>
/// <param name="Sql">With its values as parameters.</param>
/// <param name="Values">The parameters.</param>
/// <param name="Replaces">If two that wait have the same of this, only the later is needed.</param>
internal sealed record Statement(string Sql, object Values, string? Replaces = null)
{
    // What a change's rows take besides its record, near enough for the limit on size.
    private const int RowBytes = 400;

    public static IEnumerable<Statement> Change(Alarm alarm, long serial, long now)
    {
        string record = alarm.ToJson().ToJsonString();
        var values = new
        {
            alarm.Id,
            Kind = alarm.Kind.Name(),
            alarm.Stream,
            State = alarm.State.Name(),
            alarm.Onset,
            alarm.Time,
            alarm.Model,
            Change = alarm.ChangeId(),
            Bytes = (2 * record.Length) + RowBytes,
            record,
            serial,
            now,
        };
        yield return new Statement(
            """
            INSERT INTO alarms VALUES (@Id, @Kind, @Stream, @State, @Onset, @Time, @Model, @record, @now, @Bytes, NULL, NULL)
            ON CONFLICT (id) DO UPDATE
            SET state = @State, changed = @Time, model = @Model, record = @record, stored = @now, bytes = alarms.bytes + @Bytes
            WHERE alarms.state <> 'cleared'
            """,
            values);
        yield return new Statement("INSERT INTO changes VALUES (@Change, @Id, @serial, @Time, @record) ON CONFLICT DO NOTHING", values);
    }

    public static IEnumerable<Statement> Evidence(PackedEvidence evidence)
    {
        var values = new { alarm = evidence.Alarm, stage = evidence.Stage, evidence.Gzipped, Bytes = evidence.Gzipped.Length };
        const string IsNew = "NOT EXISTS (SELECT 1 FROM evidence WHERE alarm = @alarm AND stage = @stage)";
        yield return new Statement($"UPDATE alarms SET bytes = bytes + @Bytes WHERE id = @alarm AND {IsNew}", values);
        yield return new Statement($"INSERT INTO evidence SELECT id, @stage, @Gzipped FROM alarms WHERE id = @alarm AND {IsNew}", values);
    }

    /// <param name="hook">Its name.</param>
    /// <param name="delivery">Of a change that is stored, or else nothing is written.</param>
    /// <param name="state">pending, sent or failed.</param>
    /// <param name="error">Why the latest attempt failed.</param>
    public static Statement Delivery(string hook, Delivery delivery, string state, string? error = null) => new(
        """
        INSERT INTO deliveries SELECT id, @hook, @state, @Message, @Attempts, @Due, @error FROM changes WHERE id = @Change
        ON CONFLICT (change, hook) DO UPDATE SET state = @state, message = @Message, attempts = @Attempts, due = @Due, error = @error
        """,
        new { Change = delivery.Change.ChangeId(), hook, state, delivery.Message, delivery.Attempts, delivery.Due, error },
        $"delivery {delivery.Change.ChangeId()} {hook}");

    public static Statement Stream(StoredStream stream) => new(
        """
        INSERT INTO streams VALUES (@Source, @Id, @Alarms, @Heard, @Horizon, @Block, @Snapshot) ON CONFLICT (source, id)
        DO UPDATE SET alarms = excluded.alarms, heard = excluded.heard, horizon = excluded.horizon, block = excluded.block,
            snapshot = excluded.snapshot
        """,
        stream,
        $"stream {stream.Source} {stream.Id}");

    public static Statement ForgetStream(string source, string id) =>
        new("DELETE FROM streams WHERE source = @source AND id = @id", new { source, id }, $"stream {source} {id}");

    public static Statement MoveStream(string source, string id, string heir) => new(
        """
        UPDATE streams SET source = @heir
        WHERE source = @source AND id = @id AND NOT EXISTS (SELECT 1 FROM streams WHERE source = @heir AND id = @id)
        """,
        new { source, id, heir });

    public static Statement Position(StoredPosition position) => new(
        """
        INSERT INTO positions VALUES (@Source, @Origin, @Place, @Heard)
        ON CONFLICT (source) DO UPDATE SET origin = excluded.origin, place = excluded.place, heard = excluded.heard
        """,
        position,
        $"position {position.Source}");

    public static Statement[] ForgetSource(string source) =>
    [
        new("DELETE FROM streams WHERE source = @source", new { source }),
        new("DELETE FROM positions WHERE source = @source", new { source }),
    ];
}
