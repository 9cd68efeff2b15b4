using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>An alarm's evidence at one stage, as it is stored.</summary>
internal sealed record PackedEvidence(string Alarm, string Stage, byte[] Gzipped);

/// <summary>The table <c>evidence</c>.</summary>
internal static class EvidenceRows
{
    public static List<PackedEvidence> EvidenceOf(this AlarmStore store, string alarm)
    {
        var rows = store.Connection.Query<(string Stage, byte[] Gzipped)>(
            "SELECT stage, gzipped FROM evidence WHERE alarm = @alarm", new { alarm });
        return [.. rows.Select(row => new PackedEvidence(alarm, row.Stage, row.Gzipped))];
    }
}
