using System.Data.Common;
using Dapper;
using StreamMonitor.Engine.States;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Storage;

/// <summary>
/// The table <c>state_edits</c>. The API and the command add a row, and whoever monitors the stream writes the outcome into it.
/// </summary>
internal static class StateEditRows
{
    /// <summary>The most edits that may wait at one time. Every daemon and shard reads all of them several times a second.</summary>
    public const int MostWaiting = 1000;

    /// <summary>An edit that has waited for so long is refused, because whoever asked for it no longer expects it.</summary>
    public const int DaysToWait = 7;

    // Edits that have their outcome are kept so that an operator can look it up, within both of these limits.
    private const int DaysKept = 30;
    private const int MostKept = 10_000;

    private const long Day = 86_400 * DataTime.Second;

    /// <summary>False if too many are waiting already.</summary>
    public static bool TryAddEdit(this AlarmStore store, QueuedEdit queued)
    {
        const string Sql = """
            INSERT INTO state_edits
            SELECT @Id, (SELECT COALESCE(MAX(serial), 0) + 1 FROM state_edits), @Stream, @action, @State, @Name, @Into, @Requested,
                'waiting', NULL
            WHERE (SELECT COUNT(*) FROM state_edits WHERE outcome = 'waiting') < @MostWaiting
            """;
        var edit = queued.Edit;
        string action = edit.Action.Name();
        var values = new { queued.Id, queued.Stream, action, edit.State, edit.Name, edit.Into, queued.Requested, MostWaiting };
        return store.Connection.Execute(Sql, values) > 0;
    }

    /// <summary>The edits that wait and have not waited too long, the oldest first.</summary>
    public static List<QueuedEdit> WaitingEdits(this AlarmStore store, long now) =>
        Read(store, "outcome = 'waiting' AND requested >= @due", new { due = now - (DaysToWait * Day) });

    /// <summary>The edits of one stream, or with null those of all, the oldest first.</summary>
    public static List<QueuedEdit> Edits(this AlarmStore store, string? stream) =>
        Read(store, stream is null ? "1 = 1" : "stream = @stream", new { stream });

    /// <summary>Null if there is no such edit.</summary>
    public static QueuedEdit? FindEdit(this AlarmStore store, string id) => Read(store, "id = @id", new { id }).SingleOrDefault();

    /// <summary>The statement that gives a waiting edit its outcome: refused if there is a reason, and otherwise applied.</summary>
    public static Statement Answer(string id, string? refusal)
    {
        string outcome = (refusal is null ? EditOutcome.Applied : EditOutcome.Refused).Name();

        // An edit can expire while its worker applies it. What the worker did is then the truth.
        const string Sql = "UPDATE state_edits SET outcome = @outcome, reason = @refusal WHERE id = @id AND outcome <> 'applied'";
        return new Statement(Sql, new { id, outcome, refusal });
    }

    /// <summary>Refuses the edits that have waited too long, and deletes the old ones that have their outcome.</summary>
    public static void Expire(DbConnection connection, DbTransaction transaction, long now)
    {
        const string Refuse = "UPDATE state_edits SET outcome = 'refused', reason = @reason WHERE outcome = 'waiting' AND requested < @due";
        string reason = $"No daemon monitored the stream within {DaysToWait} days.";
        connection.Execute(Refuse, new { reason, due = now - (DaysToWait * Day) }, transaction);

        const string Delete = """
            DELETE FROM state_edits
            WHERE outcome <> 'waiting' AND (requested < @before OR serial <= (SELECT MAX(serial) FROM state_edits) - @MostKept)
            """;
        connection.Execute(Delete, new { before = now - (DaysKept * Day), MostKept }, transaction);
    }

    private static List<QueuedEdit> Read(AlarmStore store, string condition, object values)
    {
        const string Columns = "id, stream, action, state, name, target, requested, outcome, reason";
        var rows = store.Connection.Query<Row>($"SELECT {Columns} FROM state_edits WHERE {condition} ORDER BY serial, id", values);
        return [.. rows.Select(row => row.ToQueuedEdit())];
    }

    private sealed class Row
    {
        public required string Id { get; init; }

        public required string Stream { get; init; }

        public required string Action { get; init; }

        public long State { get; init; }

        public string? Name { get; init; }

        public long? Target { get; init; }

        public long Requested { get; init; }

        public required string Outcome { get; init; }

        public string? Reason { get; init; }

        public QueuedEdit ToQueuedEdit()
        {
            var edit = new StateEdit(Enum.Parse<StateAction>(Action, ignoreCase: true), (int)State, Name, (int?)Target);
            return new QueuedEdit(Id, Stream, edit, Requested, Enum.Parse<EditOutcome>(Outcome, ignoreCase: true), Reason);
        }
    }
}
