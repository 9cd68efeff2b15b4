using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Names the class of each event, phase by phase, from the received samples, which is how training saw them. It withdraws the changes
/// of the <see cref="EventDetector"/> and adds them again with the verdict. An event that dies away before its last phase has been
/// heard stays open until then, because a verdict must not follow the all-clear.
/// </summary>
internal sealed class EventVerdicts : IDetector
{
    // When one more event begins, the oldest gets its verdict on what has been heard.
    private const int MostOpen = 8;

    private readonly string _stream;
    private readonly double _sampleRate;
    private readonly VerdictSettings _settings;
    private readonly EventClasses _classes;
    private readonly RateConversion _conversion;
    private readonly List<OpenEvent> _open = [];

    // The latest received samples with NaN for those of a gap, the number of samples so far, and the time of the latest.
    private readonly DelayLine _past;
    private long _count;
    private long _time;

    public EventVerdicts(string stream, double sampleRate, VerdictSettings settings)
    {
        _stream = stream;
        _sampleRate = sampleRate;
        _settings = settings;
        _classes = settings.Classes;
        _conversion = new RateConversion(sampleRate, settings.Set.SampleRate);

        int beforeOnset = EventSegment.LeadIn(_conversion, settings.Set.Corner);
        int sinceOnset = Math.Max(SamplesNeeded(stage: _classes.Stages.Length - 1), settings.OldestOnset);
        _past = new DelayLine(beforeOnset + sinceOnset);
    }

    public Section Section => _settings.Section;

    /// <summary>A channel of a sensor gets none, because the sensor has its own.</summary>
    public static IDetector? Create(DetectorContext context) =>
        VerdictSettings.Of(context) is { } settings && context.Profile.SensorOf(context.Stream) is null
            ? new EventVerdicts(context.Stream, context.SampleRate, settings)
            : null;

    public void Hear(in SignalBlock block, AlarmChanges changes) => Hear(block.Received, changes);

    /// <summary>Takes received samples, and the event changes that have been made in this step.</summary>
    public void Hear(in SampleRun received, AlarmChanges changes)
    {
        var times = received.Times;
        var samples = received.Channel(0);
        var events = changes.Withdraw(AlarmKind.Event);

        // Each change is taken after the sample that decided it, and before the next.
        int taken = 0;
        for (int i = 0; i < samples.Length; i++)
        {
            long time = times[i];
            for (; taken < events.Length && events[taken].Time < time; taken++)
            {
                Take(events[taken], changes);
            }

            Observe(time, samples[i], changes);
        }

        TakeAll(events.AsSpan(taken), changes);
    }

    /// <summary>A gap shows in the times of the received samples, so this only takes the event detector's changes.</summary>
    public void Break(AlarmChanges changes) => TakeAll(changes.Withdraw(AlarmKind.Event), changes);

    /// <summary>Gives every open event its verdict on the phases that have been heard.</summary>
    public void Flush(AlarmChanges changes)
    {
        TakeAll(changes.Withdraw(AlarmKind.Event), changes);
        JudgeAll(changes);
    }

    public void Report(AlarmChanges changes) => TakeAll(changes.Withdraw(AlarmKind.Event), changes);

    /// <summary>The final verdicts release the all-clears that were held. The event detector clears any other event.</summary>
    public void Close(long time, string reason, AlarmChanges changes) => Flush(changes);

    public DetectorView View() => new(AlarmKind.Event);

    public void Transfer(StateArchive archive)
    {
        _past.Transfer(archive);
        archive.Total(ref _count);
        archive.Value(ref _time);

        int count = _open.Count;
        archive.Count(ref count, MostOpen);
        while (_open.Count < count)
        {
            _open.Add(new OpenEvent(_stream, _settings.Set));
        }

        foreach (var open in _open)
        {
            open.Transfer(archive);
        }
    }

    private int SamplesNeeded(int stage) => EventSegment.Needed(_conversion, _classes.Stages[stage]);

    private void Observe(long time, double x, AlarmChanges changes)
    {
        // The verdicts are dated before the gap, so that no record of an event claims that it went on in there.
        if (_open.Count > 0 && LongGap.LiesBetween(_time, time, _sampleRate))
        {
            JudgeAll(changes);
        }

        int missing = MissingBefore(time);
        _time = time;
        for (int i = 0; i < missing; i++)
        {
            Push(double.NaN, changes);
        }

        Push(x, changes);
    }

    /// <summary>How many samples are missing before this time, up to all that are kept. A step back in time voids them all.</summary>
    private int MissingBefore(long time)
    {
        if (_count == 0)
        {
            return 0;
        }

        int kept = _past.Latest.Length;
        double missing = Math.Round(DataTime.SecondsBetween(_time, time) * _sampleRate) - 1;
        return missing < 0 ? kept : (int)Math.Min(missing, kept);
    }

    private void Push(double x, AlarmChanges changes)
    {
        _past.Push(x);
        _count++;

        // Backwards, because judging an event may remove it.
        for (int i = _open.Count - 1; i >= 0; i--)
        {
            var open = _open[i];
            if (!open.IsFinal && _count - open.OnsetIndex >= SamplesNeeded(open.StagesHeard))
            {
                Judge(open, isLastChance: false, changes);
            }
        }
    }

    private void TakeAll(ReadOnlySpan<Alarm> events, AlarmChanges changes)
    {
        foreach (var change in events)
        {
            Take(change, changes);
        }
    }

    /// <summary>Passes on a change of the event detector with the verdict so far, or holds it if it is a premature all-clear.</summary>
    private void Take(Alarm change, AlarmChanges changes)
    {
        if (change.State == AlarmState.Raised)
        {
            Open(change, changes);
        }

        var open = _open.Find(other => other.Onset == change.Onset);
        if (open is null)
        {
            changes.Add(change);
        }
        else if (change.State != AlarmState.Cleared)
        {
            changes.Add(open.WithVerdict(change));
        }
        else if (open.IsFinal)
        {
            changes.Add(open.WithVerdict(change));
            _open.Remove(open);
        }
        else
        {
            open.Hold(change);
        }
    }

    private void Open(Alarm raised, AlarmChanges changes)
    {
        if (_open.Count == MostOpen)
        {
            Judge(_open[0], isLastChance: true, changes);
        }

        long age = (long)Math.Round(DataTime.SecondsBetween(raised.Onset, _time) * _sampleRate);
        _open.Add(new OpenEvent(_stream, _settings.Set, raised, onsetIndex: _count - 1 - age));
    }

    private void JudgeAll(AlarmChanges changes)
    {
        foreach (var open in _open.FindAll(open => !open.IsFinal))
        {
            Judge(open, isLastChance: true, changes);
        }
    }

    /// <summary>Judges an event on its next phase or, at the last chance, on as many phases as have been heard.</summary>
    private void Judge(OpenEvent open, bool isLastChance, AlarmChanges changes)
    {
        int stages = isLastChance ? _classes.Stages.Length : open.StagesHeard + 1;
        var opinions = Opinions(open, stages);

        // A phase that is missing or flat ends the evidence.
        bool isFinal = opinions.Count < stages || stages == _classes.Stages.Length;
        open.Hear(opinions, isFinal, _time, changes);
        _open.RemoveAll(other => other.IsOver);
    }

    /// <summary>The opinion after each of an event's first phases. There is none if the samples at its onset are gone.</summary>
    private List<Opinion> Opinions(OpenEvent open, int stages)
    {
        double[] past = [.. _past.Latest[..(int)Math.Min(_count, _past.Latest.Length)]];
        Array.Reverse(past);
        long onset = past.Length - (_count - open.OnsetIndex);
        if (onset < 0 || onset > past.Length)
        {
            return [];
        }

        return _classes.Judge(new EventSegment(past, (int)onset, _conversion, _settings.Set.Corner, _classes.Stages[stages - 1]));
    }
}
