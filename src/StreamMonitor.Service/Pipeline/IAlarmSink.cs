using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Pipeline;

/// <summary>Where the streams' alarm changes go: to the dispatcher, or in a cluster to its inbox.</summary>
internal interface IAlarmSink
{
    /// <summary>The latest change of each alarm that was open when the last run ended.</summary>
    List<Alarm> OpenAlarms(LedgerEntry entry);

    void Take(LedgerEntry entry, IReadOnlyList<Alarm> changes, IReadOnlyList<PackedEvidence> evidence);
}
