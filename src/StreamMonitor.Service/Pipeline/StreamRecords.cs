using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// What the store is to hold of one stream: its alarm changes, their evidence, and its snapshot. Only its worker uses it.
/// </summary>
internal sealed class StreamRecords(MonitoredStream stream, Ledger ledger, IAlarmSink sink)
{
    // An alarm is raised within this much data time of when the earlier run raised it, or not at all.
    private const double SecondsToRecur = 60;
    private const int SamplesAtRaising = 1024;

    private readonly Dictionary<string, Alarm> _open = [];
    private readonly List<Alarm> _awaitingEvidence = [];

    // Open in the store, but raised after the snapshot. Data that is sent again raises them again; otherwise nobody would clear them.
    private readonly List<Alarm> _inherited = [];

    /// <summary>Whether it has changed since its last snapshot.</summary>
    public bool IsDirty { get; set; }

    public int OpenAlarms => _open.Count;

    public void Recall(IEnumerable<Alarm> openInStore, string[] openInSnapshot)
    {
        foreach (var alarm in openInStore)
        {
            _open[alarm.Id] = alarm;
            _inherited.AddRange(openInSnapshot.Contains(alarm.Id) ? [] : [alarm]);
        }
    }

    /// <summary>Takes the changes that one step of the processor made.</summary>
    public void Take(IReadOnlyList<Alarm> changes)
    {
        IsDirty = true;
        if (changes.Count == 0 && _awaitingEvidence.Count == 0 && _inherited.Count == 0)
        {
            return;
        }

        var evidence = new List<PackedEvidence>();
        foreach (var change in changes)
        {
            _inherited.RemoveAll(alarm => alarm.Id == change.Id);
            _open[change.Id] = change;
            _open.Remove(change.State == AlarmState.Cleared ? change.Id : "");
            if (change.State == AlarmState.Raised && stream.Processor is { } processor)
            {
                var cusum = processor.TraceOf(change.Kind) is [_, ..] points ? Cusum.Of(new(change.Kind, change.Threshold, points)) : null;
                var waveform = stream.Recent.Latest(processor.Profile.HighPassHz, SamplesAtRaising);
                evidence.Add(new Evidence(waveform, cusum).Pack(change.Id, Evidence.Raised));
                _awaitingEvidence.Add(change);
            }
        }

        foreach (var alarm in _awaitingEvidence.FindAll(
            each => stream.HasEnded || stream.Recent.IsCentredOn(each.Onset) || _awaitingEvidence.Count > 16))
        {
            _awaitingEvidence.Remove(alarm);
            evidence.Add(new Evidence(stream.Recent.Latest(stream.Processor?.Profile.HighPassHz), null).Pack(alarm.Id, Evidence.Later));
        }

        Enter([.. changes, .. Lapsed()], evidence);
    }

    /// <summary>Clears every open alarm, for a stream whose processor cannot.</summary>
    public void ClearAll(string reason)
    {
        Alarm[] cleared = [.. _open.Values.Select(alarm => alarm with { State = AlarmState.Cleared, Summary = reason })];
        _open.Clear();
        _inherited.Clear();
        Enter(cleared, []);
    }

    public Statement Snapshot()
    {
        IsDirty = false;
        string open = string.Join(' ', _open.Keys.Except(_inherited.Select(alarm => alarm.Id)));
        var (source, progress, block) = (stream.Source.Name, stream.Progress, (long)(stream.BlockSeconds * DataTime.Second));
        return stream.Processor is { } processor
            ? Statement.Stream(new StoredStream(source, stream.Id, open, progress.Heard, progress.Horizon, block, processor.Snapshot()))
            : Statement.ForgetStream(source, stream.Id);
    }

    private List<Alarm> Lapsed()
    {
        long now = stream.Processor?.Due ?? long.MinValue;
        var lapsed = _inherited.FindAll(alarm => stream.HasEnded || DataTime.SecondsBetween(alarm.Time, now) > SecondsToRecur);
        lapsed.ForEach(alarm => _ = _inherited.Remove(alarm) & _open.Remove(alarm.Id));
        const string Summary = "The daemon was restarted during this alarm, and could not follow it to its end.";
        return lapsed.ConvertAll(alarm => alarm with { State = AlarmState.Cleared, Time = Math.Max(now, alarm.Time), Summary = Summary });
    }

    private void Enter(Alarm[] changes, List<PackedEvidence> evidence)
    {
        // Where the data will not come again, the snapshot must know of the alarm, or a restart would open a second one.
        Statement[] snapshot = changes.Length > 0 && stream.Source is { IsStored: true, Source.Origin: null } ? [Snapshot()] : [];
        if (changes.Length + evidence.Count > 0)
        {
            ledger.Enter(() =>
            {
                sink.Take(changes, evidence);
                ledger.Write(snapshot);
            });
        }
    }
}
