using System.Data.Common;
using Dapper;
using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Storage;

/// <summary>How long, and up to what size, alarms are kept. One that is open, labelled or still to be delivered is always kept.</summary>
internal sealed class Retention(SettingsSection section, bool isInMemory)
{
    private const string IsDone = """
        state = 'cleared' AND label IS NULL AND id NOT IN (
            SELECT c.alarm FROM deliveries d JOIN changes c ON c.id = d.change WHERE d.state <> 'sent' AND d.state <> 'failed')
        """;

    private readonly double _days = section.Number("Days", 1e-6, 36_500) ?? 365;
    private readonly double _megabytes = section.Number("Megabytes", 0.001, 1e7) ?? (isInMemory ? 50 : 1000);

    /// <summary>Deletes the oldest alarms with their changes, evidence and deliveries. The store then uses their room again.</summary>
    public void Apply(DbConnection connection, long now)
    {
        long before = now - (long)(_days * 86_400 * DataTime.Second);
        double excess = connection.ExecuteScalar<double>("SELECT COALESCE(SUM(bytes), 0) FROM alarms") - (1e6 * _megabytes);
        var doomed = connection
            .Query<(string Id, long Stored, long Bytes)>(
                $"SELECT id, stored, bytes FROM alarms WHERE {IsDone} ORDER BY stored, onset LIMIT 10000", buffered: false)
            .TakeWhile(alarm => (excess -= alarm.Bytes) + alarm.Bytes > 0 || alarm.Stored < before)
            .Select(alarm => new { alarm.Id })
            .ToList();
        using var transaction = Database.Begin(connection);
        connection.Execute("DELETE FROM alarms WHERE id = @Id", doomed, transaction);
        connection.Execute("DELETE FROM silences WHERE expires < @now", new { now }, transaction);
        StateEditRows.Expire(connection, transaction, now);
        transaction.Commit();
    }
}
