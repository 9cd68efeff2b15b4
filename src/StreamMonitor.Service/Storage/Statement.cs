using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Storage;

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
            alarm.IsRevised,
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
            WHERE alarms.state <> 'cleared' OR @IsRevised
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

    /// <summary>Stores how far a delivery has got. Nothing is written unless its change is stored.</summary>
    /// <param name="hook">The hook's name.</param>
    /// <param name="delivery">The change, and the attempts to deliver it.</param>
    /// <param name="state">The delivery's new state.</param>
    /// <param name="error">Why the latest attempt failed.</param>
    public static Statement Delivery(string hook, Delivery delivery, DeliveryState state, string? error = null)
    {
        const string Sql = """
            INSERT INTO deliveries SELECT id, @hook, @state, @Message, @Attempts, @Due, @error FROM changes WHERE id = @change
            ON CONFLICT (change, hook) DO UPDATE SET state = @state, message = @Message, attempts = @Attempts, due = @Due, error = @error
            """;
        string change = delivery.Change.ChangeId();
        var values = new { change, hook, state = state.Name(), delivery.Message, delivery.Attempts, delivery.Due, error };
        return new Statement(Sql, values, Replaces: $"delivery {change} {hook}");
    }

    /// <summary>Stores a stream's snapshot, and beside it the JSON of the learnt states that the snapshot holds.</summary>
    public static Statement Stream(StoredStream stream, string states) => new(
        """
        INSERT INTO streams VALUES (@Source, @Id, @Alarms, @Heard, @Horizon, @Block, @Snapshot) ON CONFLICT (source, id)
        DO UPDATE SET alarms = excluded.alarms, heard = excluded.heard, horizon = excluded.horizon, block = excluded.block,
            snapshot = excluded.snapshot;
        INSERT INTO states VALUES (@Source, @Id, @Horizon, @states) ON CONFLICT (stream, source)
        DO UPDATE SET horizon = excluded.horizon, content = excluded.content
        """,
        new { stream.Source, stream.Id, stream.Alarms, stream.Heard, stream.Horizon, stream.Block, stream.Snapshot, states },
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
