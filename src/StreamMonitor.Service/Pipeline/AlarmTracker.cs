using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>Alarm changes and evidence that are to be stored in one transaction.</summary>
internal sealed record Findings(List<Alarm> Changes, List<PackedEvidence> Evidence);

/// <summary>Follows the open alarms of a stream or a sensor, and gathers their evidence. Only its worker uses it.</summary>
internal sealed class AlarmTracker(IAlarmSubject subject)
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

    public int OpenAlarms => _open.Count;

    /// <summary>Whether a step that makes no changes may still lead to findings.</summary>
    public bool IsWaiting => _awaitingEvidence.Count > 0 || _inherited.Count > 0;

    /// <summary>The ids of the open alarms that the processor follows, with spaces between them.</summary>
    public string Followed() => string.Join(' ', _open.Keys.Except(_inherited.Select(alarm => alarm.Id)));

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

    /// <summary>Adds the changes of one step to the findings, with the evidence that is due and the all-clears of lapsed alarms.</summary>
    public void Take(IReadOnlyList<Alarm> changes, Findings findings)
    {
        foreach (var change in changes)
        {
            Track(change);
            findings.Changes.Add(change);
            if (change.State == AlarmState.Raised)
            {
                findings.Evidence.Add(EvidenceAtRaising(change));
                _awaitingEvidence.Add(change);
            }
        }

        foreach (var alarm in _awaitingEvidence.FindAll(IsLaterEvidenceDue))
        {
            _awaitingEvidence.Remove(alarm);
            findings.Evidence.Add(new Evidence(LatestWaveform(RecentSamples.Length), Cusum: null).Pack(alarm.Id, Evidence.Later));
        }

        ClearLapsed(findings.Changes);
    }

    /// <summary>Returns an all-clear for every open alarm, for when the processor cannot make them. They are followed no more.</summary>
    public List<Alarm> ClearAll(string reason)
    {
        List<Alarm> allClears = [.. _open.Values.Select(alarm => alarm with { State = AlarmState.Cleared, Summary = reason })];
        _open.Clear();
        _inherited.Clear();
        return allClears;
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

    private Waveform? LatestWaveform(int samples) =>
        subject.Shown is { } stream ? stream.Recent.Latest(stream.Processor?.Profile.HighPassHz, samples) : null;

    private PackedEvidence EvidenceAtRaising(Alarm raised)
    {
        var trace = subject.TraceOf(raised.Kind);
        var cusum = trace.Count > 0 ? Cusum.Of(new CusumCourse(raised.Kind, raised.Threshold, trace)) : null;

        // The channel that is shown for a sensor can be well past the alarm, which has waited for the other channels.
        double samplesSince = 0;
        if (raised.Components is not null && subject.Shown is { LastSample: { } latest } channel)
        {
            samplesSince = Math.Clamp(DataTime.SecondsBetween(raised.Time, latest) * channel.SampleRate, 0, RecentSamples.Length);
        }

        var waveform = LatestWaveform(Math.Min(SamplesAtRaising + (int)samplesSince, RecentSamples.Length));
        return new Evidence(waveform, cusum).Pack(raised.Id, Evidence.Raised);
    }

    private bool IsLaterEvidenceDue(Alarm alarm) =>
        subject.HasEnded || subject.Shown?.Recent.IsCentredOn(alarm.Onset) != false || _awaitingEvidence.Count > MostAwaitingEvidence;

    /// <summary>Adds an all-clear for each inherited alarm that can no longer be raised again.</summary>
    private void ClearLapsed(List<Alarm> changes)
    {
        long now = subject.JudgedUntil ?? long.MinValue;
        foreach (var alarm in _inherited.FindAll(alarm => subject.HasEnded || DataTime.SecondsBetween(alarm.Time, now) > SecondsToRecur))
        {
            _inherited.Remove(alarm);
            _open.Remove(alarm.Id);
            changes.Add(alarm with { State = AlarmState.Cleared, Time = Math.Max(now, alarm.Time), Summary = LapsedSummary });
        }
    }
}
