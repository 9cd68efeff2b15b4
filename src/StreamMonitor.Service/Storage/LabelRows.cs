using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>How many alarms of a kind have a label.</summary>
internal sealed record LabelCount(string Kind, string Label, long Alarms);

/// <summary>The column <c>label</c> of the table <c>alarms</c>.</summary>
internal static class LabelRows
{
    // Labels are free text, so the number of different ones needs a bound.
    private const int MostListed = 1000;

    /// <summary>Gives alarms a label in one transaction, or with null takes theirs away. Returns how many of them exist.</summary>
    public static int SetLabel(this AlarmStore store, IEnumerable<string> alarms, string? label)
    {
        var values = alarms.Select(id => new { id, label });
        using var transaction = Database.Begin(store.Connection);
        int count = store.Connection.Execute("UPDATE alarms SET label = @label WHERE id = @id", values, transaction);
        transaction.Commit();
        return count;
    }

    public static List<LabelCount> LabelCounts(this AlarmStore store)
    {
        var rows = store.Connection.Query<(string Kind, string Label, long Alarms)>(
            $"""
            SELECT kind, label, COUNT(*) FROM alarms WHERE label IS NOT NULL
            GROUP BY kind, label ORDER BY kind, label LIMIT {MostListed}
            """);
        return [.. rows.Select(row => new LabelCount(row.Kind, row.Label, row.Alarms))];
    }
}
