using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>What the latest snapshot of a stream holds of its learnt states, in a form that can be read without its profile.</summary>
/// <param name="Stream">The stream's id.</param>
/// <param name="Horizon">The data time at which the samples of that snapshot end.</param>
/// <param name="Json">The states.</param>
internal sealed record StoredStates(string Stream, long Horizon, string Json);

/// <summary>The table <c>states</c>. A row is written with its stream's snapshot, and is moved and deleted with it.</summary>
internal static class StateRows
{
    /// <summary>Those of one stream, or with null those of all. It reads one row at a time, in the order of the streams' ids.</summary>
    public static IEnumerable<StoredStates> States(this AlarmStore store, string? stream)
    {
        string condition = stream is null ? "" : "WHERE stream = @stream";
        string sql = $"SELECT stream, horizon, content FROM states {condition} ORDER BY stream, horizon DESC";
        var rows = store.Connection.Query<(string Stream, long Horizon, string Content)>(sql, new { stream }, buffered: false);

        // A stream that has moved to another source may for a while be stored under both. The later row is the one in use.
        return rows.Select(row => new StoredStates(row.Stream, row.Horizon, row.Content)).DistinctBy(states => states.Stream);
    }
}
