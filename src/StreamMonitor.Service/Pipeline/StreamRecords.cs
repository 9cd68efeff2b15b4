using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// What the store is to hold of one stream: its alarm changes, their evidence, and its snapshot. Those of its sensor are stored with
/// them. Only its worker uses it.
/// </summary>
internal sealed class StreamRecords(MonitoredStream stream, Ledger ledger, IAlarmSink sink)
{
    private readonly SnapshotOrder _snapshots = new();

    /// <summary>Whether the stream has changed since its last snapshot.</summary>
    public bool IsDirty { get; private set; }

    public AlarmTracker Alarms { get; } = new(stream);

    /// <summary>Takes the changes that one step made, in the stream's processor and in its sensor's.</summary>
    public void Take(IReadOnlyList<Alarm> changes, IReadOnlyList<Alarm> ofSensor)
    {
        IsDirty = true;
        var sensorAlarms = stream.Sensor?.Alarms;
        if (changes.Count + ofSensor.Count > 0 || Alarms.IsWaiting || sensorAlarms?.IsWaiting == true)
        {
            var findings = new Findings([], []);
            Alarms.Take(changes, findings);
            sensorAlarms?.Take(ofSensor, findings);
            Enter(findings, appliedEdit: null);
        }
    }

    /// <summary>Stores that an edit has been applied, in one transaction with the changes that it caused and with a snapshot.</summary>
    public void TakeEdit(QueuedEdit edit, IReadOnlyList<Alarm> changes)
    {
        var findings = new Findings([], []);
        Alarms.Take(changes, findings);
        Enter(findings, edit);
    }

    /// <summary>Stores that an edit has been refused.</summary>
    public void RefuseEdit(QueuedEdit edit, string reason) => ledger.Enter(entry => entry.Write(StateEditRows.Answer(edit.Id, reason)));

    /// <summary>Clears every open alarm, for a stream whose processor cannot.</summary>
    public void ClearAll(string reason) => Enter(new Findings(Alarms.ClearAll(reason), []), appliedEdit: null);

    /// <summary>
    /// Takes the stream's snapshot. If the stream has no processor, writing the result deletes the stored one. A sensor's state goes with
    /// those of all its channels at one moment, so the snapshot of any one of them includes them all.
    /// </summary>
    public TakenSnapshot Snapshot()
    {
        var own = OwnSnapshot();
        IsDirty = false;
        if (stream.Sensor is not { } sensor)
        {
            return own;
        }

        var companions = new List<TakenSnapshot>();
        foreach (var channel in sensor.Channels.Where(channel => channel != stream && channel.Source.IsStored))
        {
            companions.Add(channel.Records.OwnSnapshot());

            // Another source's checkpoint cannot count on this snapshot, because it may store its position first.
            if (channel.Source == stream.Source)
            {
                channel.Records.IsDirty = false;
            }
        }

        if (sensor.Snapshot() is { } ofSensor)
        {
            companions.Add(ofSensor);
        }

        return own with { Companions = companions };
    }

    /// <summary>Deletes the stream's snapshot from the store, and brings that of its sensor up to date.</summary>
    public void Forget()
    {
        stream.Processor = null;
        ledger.Enter((stream.Source.IsStored ? Snapshot() : OwnSnapshot()).Write);
    }

    private TakenSnapshot OwnSnapshot()
    {
        if (stream.Processor is not { } processor)
        {
            return _snapshots.Next(Statement.ForgetStream(stream.Source.Name, stream.Id));
        }

        var stored = new StoredStream(
            stream.Source.Name,
            stream.Id,
            Alarms.Followed(),
            stream.Progress.Heard,
            stream.Progress.Horizon,
            Block: (long)(stream.BlockSeconds * DataTime.Second),
            processor.Snapshot());
        string states = StreamStates.Of(stream).ToJson();
        return _snapshots.Next(Statement.Stream(stored, states));
    }

    private void Enter(Findings findings, QueuedEdit? appliedEdit)
    {
        var (changes, evidence) = findings;
        if (changes.Count == 0 && evidence.Count == 0 && appliedEdit is null)
        {
            return;
        }

        bool needsSnapshot = stream.Source.IsStored && (appliedEdit is not null || changes.Exists(NeedsSnapshot));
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
