using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Names the class of each event, phase by phase. It stands between the detector and the alarms, because an event that dies away
/// before its last phase has been heard stays open until then: a verdict must not follow the all-clear.
/// </summary>
internal sealed class EventVerdicts
{
    private const int MostOpen = 8;

    private readonly string _stream;
    private readonly double _sampleRate;
    private readonly ModelSet _set;
    private readonly EventClasses _classes;
    private readonly RateConversion _conversion;
    private readonly List<Alarm> _changes;
    private readonly List<OpenEvent> _open = [];

    // The samples as they came, unscreened, as training saw them.
    private readonly DelayLine _past;
    private long _count;
    private long _time;

    public EventVerdicts(string stream, double sampleRate, ModelSet set, EventClasses classes, int oldestOnset, List<Alarm> changes)
    {
        (_stream, _sampleRate, _set, _classes, _changes) = (stream, sampleRate, set, classes, changes);
        _conversion = new RateConversion(sampleRate, set.SampleRate);
        _past = new DelayLine(EventSegment.LeadIn(_conversion, set.Corner) + Math.Max(Needed(classes.Stages.Length - 1), oldestOnset));
    }

    public void Observe(long time, double x)
    {
        double missing = _count == 0 ? 0 : Math.Round(DataTime.SecondsBetween(_time, time) * _sampleRate) - 1;
        _time = time;
        for (double left = missing < 0 ? _past.Latest.Length : Math.Min(missing, _past.Latest.Length); left > 0; left--)
        {
            Push(double.NaN);
        }

        Push(x);
    }

    /// <summary>Takes a change from the detector.</summary>
    public void Take(Alarm change)
    {
        if (change.State == AlarmState.Raised)
        {
            if (_open.Count == MostOpen)
            {
                Advance(_open[0], last: true);
            }

            long age = (long)Math.Round(DataTime.SecondsBetween(change.Onset, _time) * _sampleRate);
            _open.Add(new OpenEvent(_stream, _set, change, onsetIndex: _count - 1 - age));
        }

        var open = _open.Find(other => other.Onset == change.Onset);
        if (open is { IsFinal: false } && change.State == AlarmState.Cleared)
        {
            open.Hold(change);
            return;
        }

        _changes.Add(open?.WithVerdict(change) ?? change);
        _open.RemoveAll(other => other == open && change.State == AlarmState.Cleared);
    }

    /// <summary>Gives every open event its verdict on the phases that have been heard.</summary>
    public void Flush() => _open.FindAll(open => !open.IsFinal).ForEach(open => Advance(open, last: true));

    public void Transfer(StateArchive archive)
    {
        _past.Transfer(archive);
        archive.Total(ref _count);
        archive.Value(ref _time);
        int count = _open.Count;
        archive.Count(ref count, MostOpen);
        _open.AddRange(Enumerable.Range(0, count - _open.Count).Select(_ => new OpenEvent(_stream, _set)));
        _open.ForEach(open => open.Transfer(archive));
    }

    private int Needed(int stage) => EventSegment.Needed(_conversion, _classes.Stages[stage]);

    private void Push(double x)
    {
        _past.Push(x);
        _count++;
        for (int i = _open.Count - 1; i >= 0; i--)
        {
            if (_open[i] is { IsFinal: false } open && _count - open.OnsetIndex >= Needed(open.StagesHeard))
            {
                Advance(open, last: false);
            }
        }
    }

    private void Advance(OpenEvent open, bool last)
    {
        double[] past = [.. _past.Latest[..(int)Math.Min(_count, _past.Latest.Length)]];
        Array.Reverse(past);
        long onset = past.Length - (_count - open.OnsetIndex);
        int stages = last ? _classes.Stages.Length : open.StagesHeard + 1;
        var opinions = onset < 0 || onset > past.Length
            ? []
            : _classes.Judge(new EventSegment(past, (int)onset, _conversion, _set.Corner, _classes.Stages[stages - 1]));

        // A phase that is missing or flat ends the evidence.
        _changes.AddRange(open.Hear(opinions, isFinal: opinions.Count < stages || stages == _classes.Stages.Length, _time));
        _open.RemoveAll(other => other.IsOver);
    }
}
