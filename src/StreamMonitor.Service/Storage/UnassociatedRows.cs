using Dapper;
using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Storage;

/// <summary>The table <c>unassociated</c>. It lists the stored changes of events that still wait for the other stations' data.</summary>
internal static class UnassociatedRows
{
    public static Statement Add(Alarm change) => new(
        "INSERT INTO unassociated SELECT id FROM changes WHERE id = @change ON CONFLICT DO NOTHING", new { change = change.ChangeId() });

    public static Statement Remove(Alarm change) =>
        new("DELETE FROM unassociated WHERE change = @change", new { change = change.ChangeId() });

    /// <summary>In the order in which they were stored.</summary>
    public static List<Alarm> Unassociated(this AlarmStore store)
    {
        var rows = store.Connection.Query<(string Record, long Onset, long Time)>(
            """
            SELECT c.record, a.onset, c.changed FROM unassociated u JOIN changes c ON c.id = u.change JOIN alarms a ON a.id = c.alarm
            ORDER BY c.serial
            """);
        return [.. rows.Select(row => AlarmJson.Parse(row.Record, row.Onset, row.Time))];
    }
}
