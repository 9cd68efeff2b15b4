using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// What the store is to hold of one stream: its alarm changes, their evidence, and its snapshot. Only its worker uses it.
/// </summary>
internal sealed class StreamRecords(MonitoredStream stream, Ledger ledger, IAlarmSink sink)
{
    private const string LapsedSummary = "The daemon was restarted during this alarm, and could not follow it to its end.";

    // An inherited alarm is raised again within this much data time of when the earlier run raised it, or not at all.
    private const double SecondsToRecur = 60;

    // The length of the waveform that is stored with an alarm when it is raised.
    private const int SamplesAtRaising = 1024;

    // When more alarms than this wait for the samples after their onset, all of them are stored with the samples that have come.
    private const int MostAwaitingEvidence = 16;

    private readonly Dictionary<string, Alarm> _open = [];
    private readonly List<Alarm> _awaitingEvidence = [];

    // The alarms that are open in the store but unknown to the processor, because they were raised after its snapshot or their
    // detector has started afresh. Unless data that is sent again raises them again, they lapse: the processor would never clear them.
    private readonly List<Alarm> _inherited = [];

    private readonly SnapshotOrder _snapshots = new();

    /// <summary>Whether the stream has changed since its last snapshot.</summary>
    public bool IsDirty { get; private set; }

    public int OpenAlarms => _open.Count;

    /// <summary>Takes up the alarms that an earlier run left open.</summary>
    /// <param name="openInStore">The latest change of each.</param>
    /// <param name="openInSnapshot">The ids of those that the restored processor follows.</param>
    public void Recall(IEnumerable<Alarm> openInStore, string[] openInSnapshot)
    {
        foreach (var alarm in openInStore)
        {
            _open[alarm.Id] = alarm;
            if (!openInSnapshot.Contains(alarm.Id))
            {
                _inherited.Add(alarm);
            }
        }
    }

    /// <summary>Takes the changes that one step of the processor made.</summary>
    public void Take(IReadOnlyList<Alarm> changes)
    {
        IsDirty = true;
        if (changes.Count > 0 || _awaitingEvidence.Count > 0 || _inherited.Count > 0)
        {
            Record(changes, appliedEdit: null);
        }
    }

    /// <summary>Stores that an edit has been applied, in one transaction with the changes that it caused and with a snapshot.</summary>
    public void TakeEdit(QueuedEdit edit, IReadOnlyList<Alarm> changes) => Record(changes, edit);

    /// <summary>Stores that an edit has been refused.</summary>
    public void RefuseEdit(QueuedEdit edit, string reason) => ledger.Enter(entry => entry.Write(StateEditRows.Answer(edit.Id, reason)));

    /// <summary>Clears every open alarm, for a stream whose processor cannot.</summary>
    public void ClearAll(string reason)
    {
        Alarm[] allClears = [.. _open.Values.Select(alarm => alarm with { State = AlarmState.Cleared, Summary = reason })];
        _open.Clear();
        _inherited.Clear();
        Enter(allClears, evidence: [], appliedEdit: null);
    }

    /// <summary>Takes the stream's snapshot. If the stream has no processor, writing the result deletes the stored one.</summary>
    public TakenSnapshot Snapshot()
    {
        IsDirty = false;
        if (stream.Processor is not { } processor)
        {
            return NoSnapshot();
        }

        var followed = _open.Keys.Except(_inherited.Select(alarm => alarm.Id));
        var stored = new StoredStream(
            stream.Source.Name,
            stream.Id,
            Alarms: string.Join(' ', followed),
            stream.Progress.Heard,
            stream.Progress.Horizon,
            Block: (long)(stream.BlockSeconds * DataTime.Second),
            processor.Snapshot());
        string states = StreamStates.Of(stream).ToJson();
        return _snapshots.Next(Statement.Stream(stored, states));
    }

    /// <summary>Deletes the stream's snapshot from the store.</summary>
    public void Forget() => ledger.Enter(NoSnapshot().Write);

    private TakenSnapshot NoSnapshot() => _snapshots.Next(Statement.ForgetStream(stream.Source.Name, stream.Id));

    private void Record(IReadOnlyList<Alarm> changes, QueuedEdit? appliedEdit)
    {
        var evidence = new List<PackedEvidence>();
        foreach (var change in changes)
        {
            Track(change);
            if (change.State == AlarmState.Raised && stream.Processor is { } processor)
            {
                evidence.Add(EvidenceAtRaising(change, processor));
                _awaitingEvidence.Add(change);
            }
        }

        foreach (var alarm in _awaitingEvidence.FindAll(IsLaterEvidenceDue))
        {
            _awaitingEvidence.Remove(alarm);
            evidence.Add(LaterEvidence(alarm));
        }

        var allClears = ClearLapsed();
        Enter([.. changes, .. allClears], evidence, appliedEdit);
    }

    private void Track(Alarm change)
    {
        _inherited.RemoveAll(alarm => alarm.Id == change.Id);
        if (change.State == AlarmState.Cleared)
        {
            _open.Remove(change.Id);
        }
        else
        {
            _open[change.Id] = change;
        }
    }

    private PackedEvidence EvidenceAtRaising(Alarm raised, StreamProcessor processor)
    {
        var trace = processor.TraceOf(raised.Kind);
        var cusum = trace.Count > 0 ? Cusum.Of(new CusumCourse(raised.Kind, raised.Threshold, trace)) : null;
        var waveform = stream.Recent.Latest(processor.Profile.HighPassHz, SamplesAtRaising);
        return new Evidence(waveform, cusum).Pack(raised.Id, Evidence.Raised);
    }

    private bool IsLaterEvidenceDue(Alarm alarm) =>
        stream.HasEnded || stream.Recent.IsCentredOn(alarm.Onset) || _awaitingEvidence.Count > MostAwaitingEvidence;

    private PackedEvidence LaterEvidence(Alarm alarm)
    {
        var waveform = stream.Recent.Latest(stream.Processor?.Profile.HighPassHz);
        return new Evidence(waveform, Cusum: null).Pack(alarm.Id, Evidence.Later);
    }

    /// <summary>Returns an all-clear for each inherited alarm that can no longer be raised again.</summary>
    private List<Alarm> ClearLapsed()
    {
        long now = stream.Processor?.Due ?? long.MinValue;
        var lapsed = _inherited.FindAll(alarm => stream.HasEnded || DataTime.SecondsBetween(alarm.Time, now) > SecondsToRecur);
        var allClears = new List<Alarm>();
        foreach (var alarm in lapsed)
        {
            _inherited.Remove(alarm);
            _open.Remove(alarm.Id);
            allClears.Add(alarm with { State = AlarmState.Cleared, Time = Math.Max(now, alarm.Time), Summary = LapsedSummary });
        }

        return allClears;
    }

    private void Enter(Alarm[] changes, List<PackedEvidence> evidence, QueuedEdit? appliedEdit)
    {
        if (changes.Length == 0 && evidence.Count == 0 && appliedEdit is null)
        {
            return;
        }

        bool needsSnapshot = stream.Source.IsStored && (appliedEdit is not null || changes.Any(NeedsSnapshot));
        var snapshot = needsSnapshot ? Snapshot() : null;
        ledger.Enter(entry =>
        {
            sink.Take(entry, changes, evidence);
            snapshot?.Write(entry);
            if (appliedEdit is not null)
            {
                entry.Write(StateEditRows.Answer(appliedEdit.Id, refusal: null));
            }
        });
    }

    /// <summary>Whether a change must be stored together with a snapshot that includes it.</summary>
    private bool NeedsSnapshot(Alarm change)
    {
        // If the source cannot send its data again, a restart would otherwise open a second alarm.
        if (stream.Source.Source.Origin is null)
        {
            return true;
        }

        // Whoever hears of a learnt state must be able to list and edit it, also after a crash. And an edit that is applied at a
        // restart must not come before changes of state that are stored already, or they would be found again with another outcome.
        return change.Kind == AlarmKind.Regime && stream.Processor is { LearnsStates: true };
    }
}
