using System.Data.Common;
using Dapper;
using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Storage;

/// <summary>
/// A connection to the store, with the queries that the daemon needs of the tables <c>alarms</c> and <c>changes</c>. The other tables
/// have extension methods in the files beside this one. A running daemon sees within a second what an operator has written.
/// </summary>
internal sealed class AlarmStore(DbConnection connection) : IDisposable
{
    public DbConnection Connection => connection;

    /// <exception cref="InvalidDataException">There is no store, or it cannot be read.</exception>
    public static AlarmStore Open(Database database)
    {
        if (database.Absence is { } absence)
        {
            throw new InvalidDataException(absence);
        }

        return new AlarmStore(database.Open());
    }

    /// <summary>The latest change of each open alarm.</summary>
    public List<Alarm> OpenAlarms() => LatestChanges("WHERE state <> 'cleared'");

    /// <summary>The latest change of the event and network alarms that were stored last.</summary>
    public List<Alarm> RecentEvents(int count) => LatestChanges($"WHERE kind IN ('event', 'network') ORDER BY stored DESC LIMIT {count}");

    /// <summary>The name of an alarm's state, or null if there is no such alarm.</summary>
    public string? StateOf(string alarm) => connection.ExecuteScalar<string>("SELECT state FROM alarms WHERE id = @alarm", new { alarm });

    public bool Has(Alarm change) =>
        connection.ExecuteScalar<long>("SELECT COUNT(*) FROM changes WHERE id = @id", new { id = change.ChangeId() }) > 0;

    /// <summary>The serial number of the change that was stored last, or zero.</summary>
    public long LastSerial() => connection.ExecuteScalar<long>("SELECT COALESCE(MAX(serial), 0) FROM changes");

    /// <summary>False if there is no such alarm.</summary>
    public bool Acknowledge(string alarm, long now) =>
        connection.Execute("UPDATE alarms SET acknowledged = COALESCE(acknowledged, @now) WHERE id = @alarm", new { alarm, now }) > 0;

    /// <summary>The ids of the open alarms that have been acknowledged.</summary>
    public HashSet<string> Acknowledged() =>
        [.. connection.Query<string>("SELECT id FROM alarms WHERE state <> 'cleared' AND acknowledged IS NOT NULL")];

    public void Dispose() => connection.Dispose();

    private List<Alarm> LatestChanges(string clauses)
    {
        var rows = connection.Query<(string Record, long Onset, long Time)>($"SELECT record, onset, changed FROM alarms {clauses}");
        return [.. rows.Select(row => AlarmJson.Parse(row.Record, row.Onset, row.Time))];
    }
}
