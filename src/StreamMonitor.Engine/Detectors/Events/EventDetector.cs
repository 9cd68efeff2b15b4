using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Finds the events of one stream in its conditioned samples, and marks the time for which one is open. A channel of a sensor raises
/// none of them, and passes its samples on to the sensor instead. It still makes the marks, because the channel's other detectors cannot
/// wait for the sensor's findings.
/// </summary>
internal sealed class EventDetector : IDetector
{
    private readonly EventSettings _settings;
    private readonly EventFinder _finder;
    private readonly Seismometer _seismometer;

    // Takes the changes of a sensor's channel, which are thrown away.
    private readonly AlarmChanges? _unreported;

    // The time of the latest screened sample.
    private long _time;

    private EventDetector(string stream, EventSettings settings)
    {
        _settings = settings;
        _finder = EventFinder.OfStream(stream, settings);
        _seismometer = new Seismometer(stream, settings);
        _unreported = settings.IsCombined ? new AlarmChanges() : null;
    }

    public Section Section => _settings.Section;

    /// <summary>For a channel of a sensor, where its samples go.</summary>
    public IChannelListener? Listener { get; set; }

    public static IDetector? Create(DetectorContext context) =>
        EventSettings.Of(context) is { } settings ? new EventDetector(context.Stream, settings) : null;

    public void Hear(in SignalBlock block, AlarmChanges changes)
    {
        var swings = _seismometer.Hear(block);
        Listener?.Hear(block, swings, _settings.Conditioning);
        if (block.Screened.IsEmpty)
        {
            return;
        }

        var destination = Destination(changes);
        if (_finder.IsOpen && LongGap.LiesBetween(_time, block.Screened.Times[0], _settings.Conditioning.OutputRate))
        {
            _finder.EndAtGap(destination);
        }

        _time = block.Screened.Times[block.Screened.Length - 1];
        FindEvents(block, swings, destination);
    }

    public void Break(AlarmChanges changes) => _finder.Break(Destination(changes));

    public void Flush(AlarmChanges changes) => _finder.Flush(Destination(changes));

    public void Report(AlarmChanges changes) => _finder.Report(Destination(changes));

    public void Close(long time, string reason, AlarmChanges changes) => _finder.Close(time, reason, Destination(changes));

    public DetectorView View() => _finder.View();

    public void Transfer(StateArchive archive)
    {
        _finder.Transfer(archive);
        if (archive.Version == 1)
        {
            _time = _finder.LastTime;
            return;
        }

        archive.Value(ref _time);
        _seismometer.Transfer(archive);
    }

    private AlarmChanges Destination(AlarmChanges changes)
    {
        _unreported?.TakeAll();
        return _unreported ?? changes;
    }

    private void FindEvents(in SignalBlock block, ReadOnlySpan<double> swings, AlarmChanges changes)
    {
        var times = block.Conditioned.Times;
        var samples = block.Conditioned.Channel(0);
        long openSince = Marks.BlockStart;
        int done = 0;
        while (done < samples.Length)
        {
            done += _finder.StepWhileCalm(times.From(done), samples[done..], swings.IsEmpty ? [] : swings[done..]);
            if (done == samples.Length)
            {
                break;
            }

            long time = times[done];
            bool wasOpen = _finder.IsOpen;
            _finder.Step(time, samples.Slice(done, 1), swings.IsEmpty ? [0] : swings.Slice(done, 1), changes);
            done++;
            if (_finder.IsOpen && !wasOpen)
            {
                openSince = time;
            }
            else if (wasOpen && !_finder.IsOpen)
            {
                block.Marks.Add(Mark.EventOpen, openSince, time - 1);
            }
        }

        if (_finder.IsOpen)
        {
            block.Marks.Add(Mark.EventOpen, openSince, Marks.BlockEnd);
        }
    }
}
