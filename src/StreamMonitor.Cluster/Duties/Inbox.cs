using System.Text.Json;
using Dapper;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cluster.Duties;

/// <summary>
/// The table through which a shard hands its alarm changes to the dispatcher. They go through the shard's own ledger, so they are stored
/// before any checkpoint that has passed them; and they leave it in the transaction that stores them as alarms.
/// </summary>
internal sealed partial class Inbox(Ledger ledger, ILogger logger) : IAlarmSink
{
    /// <summary>The most rows that one entry of the dispatcher's ledger passes on.</summary>
    public const int BatchSize = 200;

    private long _serial;

    private Lease Lease => ledger.Lease!;

    /// <summary>Moves the oldest rows of all shards from the inbox to the dispatcher. Returns how many it has moved.</summary>
    public static int PassOn(LedgerEntry entry, IAlarmSink dispatcher)
    {
        const string Delete = "DELETE FROM inbox WHERE epoch = @epoch AND serial = @serial AND shard = @shard";
        string select = $"SELECT shard, epoch, serial, content FROM inbox ORDER BY epoch, serial LIMIT {BatchSize}";
        var rows = entry.Store.Connection.Query<(string Shard, long Epoch, long Serial, string Content)>(select).ToList();
        foreach (var (shard, epoch, serial, text) in rows)
        {
            var content = Content.Parse(text);
            dispatcher.Take(entry, [.. content.Alarms()], content.Evidence);
            entry.Write(new Statement(Delete, new { shard, epoch, serial }));
        }

        return rows.Count;
    }

    public List<Alarm> OpenAlarms(LedgerEntry entry)
    {
        // The inbox is read first, so that a change on its way from there to the alarms is seen twice and not missed.
        const string Select = "SELECT content FROM inbox WHERE shard = @Name ORDER BY epoch, serial";
        var rows = entry.Store.Connection.Query<string>(Select, Lease, buffered: false);
        var waiting = rows.SelectMany(text => Content.Parse(text).Alarms()).ToList();
        var stored = entry.Store.OpenAlarms();

        var latestChanges = Alarm.LatestOfEach(stored.Concat(waiting));
        return [.. latestChanges.Where(change => change.State != AlarmState.Cleared)];
    }

    public void Take(LedgerEntry entry, IReadOnlyList<Alarm> changes, IReadOnlyList<PackedEvidence> evidence)
    {
        if (changes.Count == 0 && evidence.Count == 0)
        {
            return;
        }

        Change[] records = [.. changes.Select(change => new Change(change.ToJson().ToJsonString(), change.Onset, change.Time))];
        if (ledger.Fault is not null)
        {
            foreach (var change in records)
            {
                LogWaiting(change.Record);
            }
        }

        const string Insert = "INSERT INTO inbox VALUES (@Name, @Epoch, @serial, @content) ON CONFLICT DO NOTHING";
        string content = JsonSerializer.Serialize(new Content(records, evidence));
        _serial++;
        entry.Write(new Statement(Insert, new { Lease.Name, Lease.Epoch, serial = _serial, content }));
    }

    [LoggerMessage(LogLevel.Warning, "No hook can be told until the store is back: {Record}")]
    private partial void LogWaiting(string record);

    private sealed record Change(string Record, long Onset, long Time);

    private sealed record Content(Change[] Changes, IReadOnlyList<PackedEvidence> Evidence)
    {
        public static Content Parse(string text) => JsonSerializer.Deserialize<Content>(text)!;

        public IEnumerable<Alarm> Alarms() => Changes.Select(change => AlarmJson.Parse(change.Record, change.Onset, change.Time));
    }
}
