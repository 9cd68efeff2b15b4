using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>Keeps alarms from the hooks for a time. They are still stored and logged.</summary>
/// <param name="Id">By which it can be ended early.</param>
/// <param name="Streams">A pattern with * and ?.</param>
/// <param name="Kind">The name of a kind of alarm, or null for every kind.</param>
/// <param name="Expires">Wall time, in nanoseconds since 1970.</param>
/// <param name="Comment">The operator's reason.</param>
internal sealed record Silence(string Id, string Streams, string? Kind, long Expires, string Comment);

/// <summary>The table <c>silences</c>.</summary>
internal static class SilenceRows
{
    /// <summary>The silences that have not expired, the first to expire first.</summary>
    public static IReadOnlyList<Silence> Silences(this AlarmStore store, long now)
    {
        const string Sql = "SELECT id, streams, kind, expires, comment FROM silences WHERE expires > @now ORDER BY expires";
        return [.. store.Connection.Query<Silence>(Sql, new { now })];
    }

    public static void AddSilence(this AlarmStore store, Silence silence) =>
        store.Connection.Execute("INSERT INTO silences VALUES (@Id, @Streams, @Kind, @Expires, @Comment)", silence);

    /// <summary>False if there is no such silence.</summary>
    public static bool EndSilence(this AlarmStore store, string id) =>
        store.Connection.Execute("DELETE FROM silences WHERE id = @id", new { id }) > 0;
}
