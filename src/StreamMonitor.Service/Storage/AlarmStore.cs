using System.Data.Common;
using Dapper;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Storage;

/// <summary>A change, whether its alarm has had none since, when that alarm was acknowledged, and its label.</summary>
internal sealed record StoredChange(Alarm Change, bool IsLatest, long? Acknowledged, string? Label);

/// <summary>A delivery that has not arrived.</summary>
/// <param name="Change">What was to be told.</param>
/// <param name="Hook">To whom.</param>
/// <param name="State">pending, failed (given up), or again (to be sent again).</param>
/// <param name="Message">Its delivery id, once it has been tried.</param>
/// <param name="Attempts">So far.</param>
/// <param name="Due">When the next one is.</param>
/// <param name="Error">Why the latest failed.</param>
internal sealed record Undelivered(Alarm Change, string Hook, string State, string? Message, long Attempts, long Due, string? Error);

/// <summary>Reads the store, and takes an operator's requests. A running daemon sees those within a second.</summary>
internal sealed class AlarmStore : IDisposable
{
    private readonly DbConnection _connection;

    internal AlarmStore(DbConnection connection) => _connection = connection;

    internal DbConnection Connection => _connection;

    /// <exception cref="InvalidDataException">There is no store, or it cannot be read.</exception>
    public static AlarmStore Open(Database database) =>
        database.Absence is { } absence ? throw new InvalidDataException(absence) : new AlarmStore(database.Open());

    /// <summary>The changes of the alarms with an onset in a span: by onset, and for each alarm in order.</summary>
    public IEnumerable<StoredChange> Changes(long since = long.MinValue, long until = long.MaxValue, bool onlyOpen = false) =>
        _connection.Query<(string Record, long Onset, long Time, string Latest, long? Acknowledged, string? Label)>(
            """
            SELECT c.record, a.onset, c.changed, a.record, a.acknowledged, a.label FROM alarms a JOIN changes c ON c.alarm = a.id
            WHERE a.onset >= @since AND a.onset < @until AND a.state <> @hidden ORDER BY a.onset, a.id, c.serial
            """,
            new { since, until, hidden = onlyOpen ? "cleared" : "" },
            buffered: false)
            .Select(r => new StoredChange(AlarmJson.Parse(r.Record, r.Onset, r.Time), r.Record == r.Latest, r.Acknowledged, r.Label));

    /// <summary>In the order of their changes; with a state, only those in it.</summary>
    public IReadOnlyList<Undelivered> Undelivered(string? state = null) =>
        Deliveries("d.state <> 'sent' AND d.state = COALESCE(@state, d.state)", new { state });

    /// <summary>Asks for the deliveries that were given up, of one alarm or of all, to be sent again. Returns their number.</summary>
    public int Resend(string? alarm) => _connection.Execute(
        """
        UPDATE deliveries SET state = 'again' WHERE state <> 'sent' AND state = 'failed'
        AND EXISTS (SELECT 1 FROM changes c WHERE c.id = change AND c.alarm = COALESCE(@alarm, c.alarm))
        """,
        new { alarm });

    public IEnumerable<string> HooksWithRepeats() =>
        _connection.Query<string>("SELECT DISTINCT hook FROM deliveries WHERE state <> 'sent' AND state = 'again'");

    /// <summary>
    /// What a hook is to be sent again of up to so many alarms, followed by what it has since been told of them, so that it is not left
    /// with old news. An alarm waits while anything of it is still on its way to the hook.
    /// </summary>
    public IEnumerable<Undelivered> Repeats(string hook, int alarms) => Deliveries(
        """
        d.hook = @hook AND c.alarm IN (
            SELECT lost.alarm FROM deliveries asked JOIN changes lost ON lost.id = asked.change
            WHERE asked.state <> 'sent' AND asked.state = 'again' AND asked.hook = @hook LIMIT @alarms)
        """,
        new { hook, alarms })
        .GroupBy(each => each.Change.Id)
        .Where(ofAlarm => ofAlarm.All(each => each.State != "pending"))
        .SelectMany(ofAlarm => ofAlarm.SkipWhile(each => each.State != "again"))
        .Select(each => each with { Message = null, Attempts = 0, Due = 0 });

    /// <summary>False if there is no such alarm.</summary>
    public bool Acknowledge(string alarm, long now) =>
        _connection.Execute("UPDATE alarms SET acknowledged = COALESCE(acknowledged, @now) WHERE id = @alarm", new { alarm, now }) > 0;

    public IReadOnlyList<Silence> Silences(long now) =>
        [.. _connection.Query<Silence>(
            "SELECT id, streams, kind, expires, comment FROM silences WHERE expires > @now ORDER BY expires", new { now })];

    /// <summary>Begins a silence.</summary>
    /// <exception cref="FormatException">A value is out of range, or there are too many silences.</exception>
    public Silence Silence(string streams, string? kind, double hours, string comment, long now)
    {
        const int HoursInYear = 8784, LongestText = 1000, MostSilences = 1000;
        if (hours is not (> 0 and <= HoursInYear) || streams.Length == 0 || Silences(now).Count >= MostSilences
            || streams.Length + comment.Length > LongestText || $"{streams}{comment}".Any(char.IsControl))
        {
            throw new FormatException(
                $"a silence has a pattern, lasts up to {HoursInYear} hours, and has up to {LongestText} characters on one line; "
                + $"{MostSilences} can be in force");
        }

        var silence = new Silence($"{Guid.NewGuid():N}"[..8], streams, kind, now + (long)(hours * 3600 * DataTime.Second), comment);
        _connection.Execute("INSERT INTO silences VALUES (@Id, @Streams, @Kind, @Expires, @Comment)", silence);
        return silence;
    }

    /// <summary>False if there is no such silence.</summary>
    public bool EndSilence(string id) => _connection.Execute("DELETE FROM silences WHERE id = @id", new { id }) > 0;

    public void Dispose() => _connection.Dispose();

    internal string? StateOf(string alarm) =>
        _connection.ExecuteScalar<string>("SELECT state FROM alarms WHERE id = @alarm", new { alarm });

    internal bool Has(Alarm change) =>
        _connection.ExecuteScalar<long>("SELECT COUNT(*) FROM changes WHERE id = @id", new { id = change.ChangeId() }) > 0;

    internal long LastSerial() => _connection.ExecuteScalar<long>("SELECT COALESCE(MAX(serial), 0) FROM changes");

    internal List<Alarm> Open() => Latest("WHERE state <> 'cleared'");

    internal List<Alarm> RecentEvents(int count) => Latest($"WHERE kind IN ('event', 'network') ORDER BY stored DESC LIMIT {count}");

    internal HashSet<string> Acknowledged() =>
        [.. _connection.Query<string>("SELECT id FROM alarms WHERE state <> 'cleared' AND acknowledged IS NOT NULL")];

    /// <summary>For each open alarm, the hooks that have been or will be told of it.</summary>
    internal ILookup<string, string> Told() => _connection.Query<(string Alarm, string Hook)>(
        """
        SELECT DISTINCT a.id, d.hook FROM alarms a JOIN changes c ON c.alarm = a.id JOIN deliveries d ON d.change = c.id
        WHERE a.state <> 'cleared'
        """)
        .ToLookup(row => row.Alarm, row => row.Hook);

    internal IEnumerable<StoredStream> Streams(string source) => _connection
        .Query<(string Id, string Alarms, long Heard, long Horizon, long Block, byte[] Snapshot)>(
            "SELECT id, alarms, heard, horizon, block, snapshot FROM streams WHERE source = @source", new { source }, buffered: false)
        .Select(row => new StoredStream(source, row.Id, row.Alarms, row.Heard, row.Horizon, row.Block, row.Snapshot));

    internal StoredPosition? Position(string source) => _connection
        .Query<(string Origin, string Place, string Heard)>(
            "SELECT origin, place, heard FROM positions WHERE source = @source", new { source })
        .Select(row => new StoredPosition(source, row.Origin, row.Place, row.Heard))
        .SingleOrDefault();

    internal List<string> Sources() => [.. _connection.Query<string>("SELECT source FROM streams UNION SELECT source FROM positions")];

    private List<Alarm> Latest(string which) =>
    [
        .. _connection.Query<(string Record, long Onset, long Time)>($"SELECT record, onset, changed FROM alarms {which}")
            .Select(row => AlarmJson.Parse(row.Record, row.Onset, row.Time)),
    ];

    private IReadOnlyList<Undelivered> Deliveries(string condition, object? values) =>
    [
        .. _connection.Query<(
            string Record, long Onset, long Time, string Hook, string State, string? Message, long Attempts, long Due, string? Error)>(
            $"""
            SELECT c.record, a.onset, c.changed, d.hook, d.state, d.message, d.attempts, d.due, d.error
            FROM deliveries d JOIN changes c ON c.id = d.change JOIN alarms a ON a.id = c.alarm WHERE {condition} ORDER BY c.serial, d.hook
            """,
            values)
            .Select(
                r => new Undelivered(AlarmJson.Parse(r.Record, r.Onset, r.Time), r.Hook, r.State, r.Message, r.Attempts, r.Due, r.Error)),
    ];
}
