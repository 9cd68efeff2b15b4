using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.TimeSeries.Spectra;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>
/// Keeps a rolling window of the conditioned samples, and has each hop judged for a change in the bispectrum. Every stream has this
/// detector, because the dashboard's spectra come from the window even if the profile asks for no nonlinearity alarms.
/// </summary>
internal sealed class NonlinearityDetector : IDetector
{
    private readonly NonlinearitySettings _settings;
    private readonly RollingCumulants _window;

    // Null if there are no alarms to confirm, or if the window itself is unfiltered.
    private readonly UnfilteredWindow? _unfiltered;
    private readonly HopJudge? _judge;
    private readonly int _windowHops;

    // It counts up to the hops of a window, and then no clipped sample is left in the window.
    private int _hopsSinceClipping;

    private NonlinearityDetector(string stream, NonlinearitySettings settings)
    {
        _settings = settings;
        _window = new RollingCumulants(settings.Window, settings.Hop, settings.MaxLag);
        _unfiltered = settings.RaisesAlarms && settings.IsFiltered ? new UnfilteredWindow(settings.Window) : null;
        _judge = settings.RaisesAlarms ? new HopJudge(stream, settings, _window, _unfiltered) : null;
        _windowHops = settings.Window / settings.Hop;
        _hopsSinceClipping = _windowHops;
    }

    public Section Section => _settings.Section;

    public static IDetector Create(DetectorContext context) => new NonlinearityDetector(context.Stream, NonlinearitySettings.Of(context));

    public void Hear(in SignalBlock block, AlarmChanges changes)
    {
        var samples = block.Conditioned.Channel(0);
        var screened = block.Screened.Channel(0);
        long hopStart = Marks.BlockStart;
        int done = 0;
        int screenedDone = 0;
        while (done < samples.Length)
        {
            int count = Math.Min(samples.Length - done, _window.Room);
            bool isHopComplete = _window.Add(samples.Slice(done, count));
            done += count;
            if (isHopComplete)
            {
                long hopEnd = block.Conditioned.Times[done - 1];

                // The judge must not see beyond the hop, or its verdict would depend on where the block ends.
                int screenedEnd = CountUpTo(hopEnd, block.Screened);
                _unfiltered?.Add(screened[screenedDone..screenedEnd]);
                screenedDone = screenedEnd;

                NoteClipping(block.Marks, hopStart, hopEnd);
                EndHop(hopEnd, block.Marks, changes);
                hopStart = hopEnd + 1;
            }
        }

        _unfiltered?.Add(screened[screenedDone..]);
        NoteClipping(block.Marks, hopStart, Marks.BlockEnd);
    }

    public void Break(AlarmChanges changes)
    {
        _window.Break();
        _unfiltered?.Break();
    }

    public void Close(long time, string reason, AlarmChanges changes) => _judge?.Clear(time, reason, changes);

    public DetectorView View() => new(AlarmKind.Nonlinearity)
    {
        Trace = _judge?.Trace,
        Threshold = _judge?.Threshold ?? 0,
        Spectra = Spectra,
    };

    public void Transfer(StateArchive archive)
    {
        _window.Transfer(archive);
        _judge?.Transfer(archive);
        archive.Count(ref _hopsSinceClipping, _windowHops);
        if (archive.Version >= NonlinearitySettings.VersionWithUnfilteredWindow)
        {
            _unfiltered?.Transfer(archive);
        }
    }

    /// <summary>How many samples of a run come no later than a time, which is that of one of them.</summary>
    private int CountUpTo(long time, in SampleRun screened)
    {
        double index = Math.Round(DataTime.SecondsBetween(screened.Times[0], time) * _settings.Conditioning.InputRate);
        return (int)Math.Clamp(index + 1, 0, screened.Length);
    }

    private void NoteClipping(Marks marks, long first, long last)
    {
        if (marks.Overlaps(Mark.Clipped, first, last))
        {
            _hopsSinceClipping = 0;
        }
    }

    /// <summary>Clipping makes a bispectrum of its own, so a window that holds any is not judged. Nor is a passing event.</summary>
    private void EndHop(long time, Marks marks, AlarmChanges changes)
    {
        if (_hopsSinceClipping < _windowHops)
        {
            _hopsSinceClipping++;
        }
        else if (!marks.Covers(Mark.EventOpen, time))
        {
            _judge?.JudgeLatestHop(time, changes);
        }
    }

    private Polyspectra? Spectra() => _window.Estimate() is { } cumulants ? FrequencyPair.Estimate(cumulants, _settings.LagWindow) : null;
}
