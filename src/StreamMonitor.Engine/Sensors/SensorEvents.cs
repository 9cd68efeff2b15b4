using System.Runtime.InteropServices;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Detectors.Events;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Sensors;

/// <summary>The event finder of a sensor at one sample rate, and its verdicts. It takes the samples out of the channels' queues.</summary>
internal sealed class SensorEvents
{
    // Two steps that lie more periods apart than this have a gap between them. A step has the time of one of its channels, and those
    // can be most of a period apart.
    private const double LongestStep = 1.8;

    private const long Never = long.MinValue;

    private readonly AlarmChanges _changes;
    private readonly EventSettings _settings;
    private readonly EventFinder _finder;
    private readonly EventVerdicts? _verdicts;

    // The channels that have joined, in the order of their ids, and the values of each in the present step.
    private readonly List<ChannelQueue> _channels = [];
    private readonly List<double> _samples = [];
    private readonly List<double> _swings = [];
    private long _time = Never;

    /// <param name="sensor">The sensor's id.</param>
    /// <param name="profile">The sensor's profile.</param>
    /// <param name="conditioning">Channels at another rate than this one's are left out.</param>
    /// <param name="changes">Takes the alarm changes.</param>
    public SensorEvents(string sensor, MonitorProfile profile, ConditioningSettings conditioning, AlarmChanges changes)
    {
        _changes = changes;
        _settings = new EventSettings(conditioning, profile.AlarmsPerDay, profile.Inventory, IsCombined: true);
        _finder = EventFinder.OfSensor(sensor, _settings);
        if (VerdictSettings.Of(new DetectorContext(sensor, conditioning.InputRate, profile)) is { } verdicts)
        {
            _verdicts = new EventVerdicts(sensor, conditioning.InputRate, verdicts);
        }
    }

    public ConditioningSettings Conditioning => _settings.Conditioning;

    public IReadOnlyList<ChannelQueue> Channels => _channels;

    /// <summary>The vertical, or else the first channel. The events get their times and their verdicts from it.</summary>
    public ChannelQueue? Lead { get; private set; }

    /// <summary>Whether a channel's samples can be paired with the others'.</summary>
    public bool Suits(ChannelQueue channel) =>
        channel.Conditioning is { } own && SampleBlock.SameRate(own.OutputRate, Conditioning.OutputRate);

    /// <summary>Whether no samples have been judged for so long before a time that an open event would end.</summary>
    public bool IsIdleAt(long time) => _time != Never && LongGap.LiesBetween(_time, time, Conditioning.OutputRate);

    public void Join(ChannelQueue channel)
    {
        int place = _channels.Count(other => string.CompareOrdinal(other.Id, channel.Id) < 0);
        _channels.Insert(place, channel);
        _finder.InsertChannel(place, channel.Id, channel.IsVertical);
        NoteChannels();
    }

    /// <summary>Takes out a channel, if it has joined. An open event stays open only while another channel remains.</summary>
    public void Leave(ChannelQueue channel, string reason)
    {
        int place = _channels.IndexOf(channel);
        if (place < 0)
        {
            return;
        }

        if (_channels.Count == 1)
        {
            Close(reason);
        }

        _channels.RemoveAt(place);
        _finder.RemoveChannel(place);
        NoteChannels();
    }

    /// <summary>Judges the samples from one time to another as simultaneous. Each channel has at most one.</summary>
    public void Step(long first, long last)
    {
        long time = first;
        bool hasSamples = false;
        for (int c = 0; c < _channels.Count; c++)
        {
            var channel = _channels[c];
            bool isPresent = channel.Conditioned.TryPeek(out var sample) && sample.Time <= last;
            _samples[c] = isPresent ? sample.Value : double.NaN;
            _swings[c] = sample.Swing;
            if (isPresent)
            {
                channel.Conditioned.Dequeue();
                hasSamples = true;
                time = channel == Lead ? sample.Time : time;
            }
        }

        if (hasSamples)
        {
            Judge(time);
        }
    }

    /// <summary>Gives the verdicts the lead channel's received samples up to a time.</summary>
    public void HearReceived(long until)
    {
        while (_verdicts is not null && Lead is not null && Lead.Received.TryPeek(out var sample) && sample.Time <= until)
        {
            Lead.Received.Dequeue();
            _changes.BeginStep();
            _verdicts.Hear(new SampleRun(new SampleTimes(sample.Time, index: 0, Conditioning.InputRate), [sample.Value]), _changes);
        }
    }

    /// <summary>Decides what waits for later samples, and lets an open event say what it has learnt.</summary>
    public void Flush()
    {
        Decide();
        _changes.BeginStep();
        _finder.Report(_changes);
        _verdicts?.Report(_changes);
    }

    /// <summary>Clears every open event, at the latest sample.</summary>
    public void Close(string reason)
    {
        Decide();
        _changes.BeginStep();
        _finder.Close(_time, reason, _changes);
        _verdicts?.Close(_time, reason, _changes);
    }

    /// <summary>Gives every event its final verdict, because the classes are about to change.</summary>
    public void EndVerdicts()
    {
        _changes.BeginStep();
        _verdicts?.Flush(_changes);
    }

    public DetectorView View() => _finder.View();

    /// <summary>The channels must have joined before these parts are restored.</summary>
    public IEnumerable<SnapshotPart> SnapshotParts()
    {
        yield return new SnapshotPart(_settings.Section, Transfer);
        if (_verdicts is not null)
        {
            yield return new SnapshotPart(_verdicts.Section, _verdicts.Transfer);
        }
    }

    private void Transfer(StateArchive archive)
    {
        _finder.Transfer(archive);
        archive.Value(ref _time);
    }

    private void NoteChannels()
    {
        Lead = _channels.Find(channel => channel.IsVertical) ?? _channels.FirstOrDefault();
        CollectionsMarshal.SetCount(_samples, _channels.Count);
        CollectionsMarshal.SetCount(_swings, _channels.Count);
    }

    private void Judge(long time)
    {
        double periods = DataTime.SecondsBetween(_time, time) * Conditioning.OutputRate;
        if (periods is <= 0 or > LongestStep)
        {
            _changes.BeginStep();
            _finder.Break(_changes);
            if (IsIdleAt(time))
            {
                _finder.EndAtGap(_changes);
            }

            _verdicts?.Break(_changes);
        }

        _time = time;
        HearReceived(time);
        _changes.BeginStep();
        _finder.Step(time, CollectionsMarshal.AsSpan(_samples), CollectionsMarshal.AsSpan(_swings), _changes);
        _verdicts?.Hear(received: default, _changes);
    }

    private void Decide()
    {
        _changes.BeginStep();
        _finder.Flush(_changes);
        _verdicts?.Flush(_changes);
    }
}
