using Dapper;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Storage;

/// <summary>A change, with what the store knows of its alarm.</summary>
/// <param name="Change">The change itself.</param>
/// <param name="IsLatest">Whether the alarm has had no change since.</param>
/// <param name="Acknowledged">The wall time at which an operator acknowledged the alarm.</param>
/// <param name="Label">The class that an operator has given the alarm.</param>
internal sealed record StoredChange(Alarm Change, bool IsLatest, long? Acknowledged, string? Label);

/// <summary>
/// Searches the stored alarms for the dashboard and the commands. A method that returns a list has read its whole answer,
/// so that a slow client cannot keep a query open.
/// </summary>
internal static class AlarmHistory
{
    // The columns of the table "alarms a" that follow a change's own record and time in every row that Read takes.
    private const string AlarmColumns = "a.onset, a.record, a.acknowledged, a.label";

    private const long Microsecond = 1000;

    // The picks of a network alarm lie within an hour of its onset.
    private const long LongestNetworkAlarm = 3600 * DataTime.Second;

    // The search takes a stream's id as a pattern in either case, so it may also find events of other streams.
    private const int MostEventsAtOnset = 10;

    public static long Count(this AlarmStore store, AlarmQuery query)
    {
        var (where, values) = query.Where();
        return store.Connection.ExecuteScalar<long>($"SELECT COUNT(*) FROM alarms a WHERE {where}", values);
    }

    /// <summary>Each alarm's latest change, the latest onset first.</summary>
    public static List<StoredChange> Search(this AlarmStore store, AlarmQuery query, int offset = 0, int limit = 1)
    {
        var (where, values) = query.Where();
        string sql = $"""
            SELECT a.record, a.changed, {AlarmColumns} FROM alarms a
            WHERE {where} ORDER BY a.onset DESC, a.id LIMIT {limit} OFFSET {offset}
            """;
        return [.. Read(store, sql, values)];
    }

    /// <summary>Every change of the alarms that match, by onset and for each alarm in order.</summary>
    public static List<StoredChange> ChangesOf(this AlarmStore store, AlarmQuery query)
    {
        var (where, values) = query.Where();
        string sql = $"""
            SELECT c.record, c.changed, {AlarmColumns} FROM alarms a JOIN changes c ON c.alarm = a.id
            WHERE {where} ORDER BY a.onset, a.id, c.serial
            """;
        return [.. Read(store, sql, values)];
    }

    /// <summary>
    /// Every change of the alarms with an onset in a span, by onset and for each alarm in order. The rows are read one at a time.
    /// </summary>
    public static IEnumerable<StoredChange> Changes(
        this AlarmStore store, long since = long.MinValue, long until = long.MaxValue, bool onlyOpen = false)
    {
        const string Sql = $"""
            SELECT c.record, c.changed, {AlarmColumns} FROM alarms a JOIN changes c ON c.alarm = a.id
            WHERE a.onset >= @since AND a.onset < @until AND a.state <> @hiddenState ORDER BY a.onset, a.id, c.serial
            """;
        string hiddenState = onlyOpen ? AlarmState.Cleared.Name() : "";
        return Read(store, Sql, new { since, until, hiddenState });
    }

    /// <summary>The records of the changes that were stored after the one with this serial number.</summary>
    public static List<(long Serial, string Record)> After(this AlarmStore store, long serial, int limit)
    {
        string sql = $"SELECT serial, record FROM changes WHERE serial > @serial ORDER BY serial LIMIT {limit}";
        return [.. store.Connection.Query<(long, string)>(sql, new { serial })];
    }

    /// <summary>The event behind a pick of a network alarm. An older record's pick has only its onset, to a microsecond.</summary>
    public static StoredChange? EventOf(this AlarmStore store, Pick pick)
    {
        if (pick.Event is { } id)
        {
            return store.Search(new AlarmQuery { Id = id }).FirstOrDefault();
        }

        var query = new AlarmQuery
        {
            Kind = AlarmKind.Event.Name(),
            Stream = pick.Stream,
            Since = pick.Onset - Microsecond,
            Until = pick.Onset + Microsecond,
        };
        var candidates = store.Search(query, limit: MostEventsAtOnset);
        return candidates.Find(each => each.Change.Stream == pick.Stream);
    }

    /// <summary>
    /// The change, with the id of the network alarm that has a pick of its event. An event that ended before it was associated names
    /// none itself.
    /// </summary>
    public static StoredChange WithNetwork(this AlarmStore store, StoredChange stored)
    {
        var change = stored.Change;
        if (change.Kind != AlarmKind.Event)
        {
            return stored;
        }

        const string Sql = $"""
            SELECT a.record, a.changed, {AlarmColumns} FROM alarms a
            WHERE a.kind = 'network' AND a.onset BETWEEN @since AND @until AND a.record LIKE @pattern ORDER BY a.onset, a.id
            """;
        long since = change.Onset - LongestNetworkAlarm;
        long until = change.Onset + LongestNetworkAlarm;
        var values = new { since, until, pattern = $"%{change.Id}%" };
        var standing = Read(store, Sql, values).Select(each => each.Change).Where(network => !network.IsWithdrawn).ToList();
        return standing is [var first, ..] ? stored with { Change = change with { Network = first.Id } } : stored;
    }

    private static IEnumerable<StoredChange> Read(AlarmStore store, string sql, object values)
    {
        var rows = store.Connection.Query<(string Record, long Time, long Onset, string LatestRecord, long? Acknowledged, string? Label)>(
            sql, values, buffered: false);
        foreach (var row in rows)
        {
            var change = AlarmJson.Parse(row.Record, row.Onset, row.Time);
            yield return new StoredChange(change, IsLatest: row.Record == row.LatestRecord, row.Acknowledged, row.Label);
        }
    }
}
