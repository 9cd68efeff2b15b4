using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Detectors.Events;
using StreamMonitor.Engine.Detectors.Nonlinearity;
using StreamMonitor.Engine.Detectors.Regimes;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Processing;

/// <summary>The statistics of one stream at one sample rate. Regimes see the samples as they are; the rest see them conditioned.</summary>
internal sealed class DetectorSet
{
    private const int LongestRun = 512;

    private readonly Conditioner _conditioner;
    private readonly NonlinearityDetector? _nonlinearity;
    private readonly int _windowHops;
    private readonly double _sampleRate;
    private readonly string _stream;
    private readonly List<Alarm> _changes;
    private EventVerdicts? _verdicts;
    private int _hopsSinceClipping;
    private bool _isBroken;
    private long _lastTime;

    public DetectorSet(string stream, double sampleRate, MonitorProfile profile, List<Alarm> changes)
    {
        (_stream, _sampleRate, _changes) = (stream, sampleRate, changes);
        _conditioner = new Conditioner(sampleRate, profile);
        _hopsSinceClipping = _windowHops = profile.Window / profile.Hop;
        Window = new RollingCumulants(profile.Window, profile.Hop, profile.MaxLag);
        if (profile.Kinds.Contains(AlarmKind.Event))
        {
            Events = new EventDetector(stream, ConditionedRate, !_conditioner.RemovesLevel, profile.AlarmsPerDay, Report);
        }

        if (profile.Kinds.Contains(AlarmKind.Nonlinearity))
        {
            _nonlinearity = new NonlinearityDetector(stream, ConditionedRate, profile, Window, changes);
        }

        UseModels(profile);
    }

    public double ConditionedRate => _conditioner.OutputRate;

    public RollingCumulants Window { get; }

    public EventDetector? Events { get; }

    public RegimeDetector? Regimes { get; private set; }

    /// <summary>Why the profile's model set is not in use, or null.</summary>
    public string? ModelRefusal { get; private set; }

    /// <summary>Puts the profile's model set in the place of the present one. The other detectors keep what they have learnt.</summary>
    public void UseModels(MonitorProfile profile)
    {
        Regimes?.Clear(_lastTime, "The model set has been replaced, and the new one starts from its normal state.");
        _verdicts?.Flush();
        (Regimes, _verdicts) = (null, null);
        ModelRefusal = new RateConversion(_sampleRate, profile.Models?.SampleRate).Refusal;
        if (profile.Models is not { } set || ModelRefusal is not null)
        {
            return;
        }

        if (set.Events is null && profile.Kinds.Contains(AlarmKind.Regime))
        {
            Regimes = new RegimeDetector(_stream, _sampleRate, set, profile.RegimeThreshold, _changes);
        }
        else if (set.Events is not null && Events is not null)
        {
            int oldestOnset = Math.Min((Events.OldestOnset + 32) * profile.Decimation, 1 << 18);
            _verdicts = new EventVerdicts(_stream, _sampleRate, set, set.Events, oldestOnset, _changes);
        }
    }

    public CusumTrace? TraceOf(AlarmKind kind) => kind switch
    {
        AlarmKind.Event => Events?.Trace,
        AlarmKind.Regime => Regimes?.Trace,
        AlarmKind.Nonlinearity => _nonlinearity?.Trace,
        _ => null,
    };

    public IEnumerable<CusumCourse> Cusums() =>
    [
        .. Course(AlarmKind.Event, Events?.Threshold),
        .. Course(AlarmKind.Regime, Regimes?.Threshold),
        .. Course(AlarmKind.Nonlinearity, _nonlinearity?.Threshold),
    ];

    /// <summary>Takes each sample as it came, before it is screened.</summary>
    public void Observe(long time, double x) => _verdicts?.Observe(time, x);

    public void Step(long time, double x, bool clipped)
    {
        if (_isBroken)
        {
            _isBroken = false;
            _conditioner.Resume(Math.Round(DataTime.SecondsBetween(_lastTime, time) * _sampleRate) - 1, x);
        }

        _lastTime = time;
        Regimes?.Step(time, x);
        _hopsSinceClipping = clipped ? 0 : _hopsSinceClipping;
        if (!_conditioner.Step(x, out double y))
        {
            return;
        }

        Events?.Step(time, y);
        if (Window.Add(y))
        {
            JudgeHop(time);
        }
    }

    /// <summary>The same as <see cref="Observe"/> and <see cref="Step"/> for each of a run of samples that are not clipped.</summary>
    public void StepPlain(SampleTimes times, ReadOnlySpan<double> samples)
    {
        for (int done = 0, count; done < samples.Length; done += count)
        {
            // The alarms of a model set must keep their place among the others, so with one the detectors go in step.
            if (Regimes is not null || _verdicts is not null || _isBroken || !_conditioner.KeepsEverySample)
            {
                long time = times[done];
                Observe(time, samples[done]);
                Step(time, samples[done], clipped: false);
                count = 1;
            }
            else
            {
                count = Math.Min(Math.Min(samples.Length - done, Window.Room), LongestRun);
                StepWithinHop(times.From(done), samples.Slice(done, count));
            }
        }
    }

    /// <summary>A gap: no lagged product or prediction reaches across it, and what has been learnt is kept.</summary>
    public void Break()
    {
        Regimes?.Break();
        _isBroken = true;
        Events?.Break();
        Window.Break();
    }

    /// <summary>Raises and judges what was waiting for later samples.</summary>
    public void Flush()
    {
        Events?.Flush();
        _verdicts?.Flush();
    }

    /// <summary>Clears the open alarms, because these detectors will see no more of the stream.</summary>
    public void Abandon(long time, string reason)
    {
        Regimes?.Clear(time, reason);
        Events?.Clear(time, reason);
        _verdicts?.Flush();
        _nonlinearity?.Clear(time, reason);
    }

    public void Transfer(StateArchive archive)
    {
        _conditioner.Transfer(archive);
        Window.Transfer(archive);
        Regimes?.Transfer(archive);
        Events?.Transfer(archive);
        _verdicts?.Transfer(archive);
        _nonlinearity?.Transfer(archive);
        archive.Count(ref _hopsSinceClipping, _windowHops);
        archive.Value(ref _isBroken);
        archive.Value(ref _lastTime);
    }

    private void StepWithinHop(SampleTimes times, ReadOnlySpan<double> x)
    {
        Span<double> y = stackalloc double[x.Length];
        _conditioner.Step(x, y);
        _lastTime = times[x.Length - 1];
        Events?.Step(times, y);
        if (Window.Add(y))
        {
            JudgeHop(_lastTime);
        }
    }

    /// <summary>Clipping makes a bispectrum of its own, so a window that holds any is not judged. Nor is a passing event.</summary>
    private void JudgeHop(long time)
    {
        if (_hopsSinceClipping < _windowHops)
        {
            _hopsSinceClipping++;
        }
        else if (Events is not { IsOpen: true })
        {
            _nonlinearity?.Step(time);
        }
    }

    private CusumCourse[] Course(AlarmKind kind, double? threshold) =>
        threshold is { } level && TraceOf(kind) is { } trace ? [new CusumCourse(kind, level, trace.Latest)] : [];

    private void Report(Alarm change)
    {
        if (_verdicts is null)
        {
            _changes.Add(change);
        }
        else
        {
            _verdicts.Take(change);
        }
    }
}
