using StreamMonitor.Engine.Alarms;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>Raises an event when a stream leaves its own background, and clears it when it has died away or come to stay.</summary>
internal sealed class EventDetector
{
    // The threshold of a 100 Hz stream with no history, for 24 alarms a day. It goes with the root of the rate,
    // because evidence grows with the rate but the more slowly the more a stream is oversampled.
    private const double UsualThreshold = 330;

    // The budget is for real noise. The Gaussian noise of the theory may spend only this share of it.
    private const double GaussianShare = 0.01;

    // An aftershock swarm may spend the budget many times over, but must not deafen the detector.
    private const double CeilingFactor = 8;

    private readonly double _sampleRate;
    private readonly Action<Alarm> _report;
    private readonly AlarmSlot _slot;
    private readonly BackgroundModel _background;
    private readonly OnsetCusum _cusum;
    private readonly OnsetPicker _picker;
    private readonly Coda _coda;
    private readonly AlarmBudget _budget;
    private readonly int _budgetInterval;

    // The id follows from the onset, so the onset is refined before the alarm goes out, on this many further samples.
    private readonly int _wait;
    private int _sinceBudget;
    private int _sinceCrossing;
    private int _reach;

    // Of the present excursion, or 0 until that reaches the floor of the budget.
    private double _peak;
    private long _time;

    public EventDetector(string stream, double sampleRate, bool watchLevel, double alarmsPerDay, Action<Alarm> report)
    {
        _sampleRate = sampleRate;
        _report = report;
        _slot = new AlarmSlot(stream, AlarmKind.Event);
        _background = new BackgroundModel(sampleRate);
        _cusum = new OnsetCusum(watchLevel);
        _picker = new OnsetPicker(sampleRate);
        _coda = new Coda(sampleRate);
        _wait = (int)Math.Min(0.5 * sampleRate, 10);
        _budgetInterval = (int)Math.Clamp(10 * sampleRate, 10, 1e6);

        double floor = Math.Max(10, AlarmBudget.TheoreticalThreshold(sampleRate, GaussianShare * alarmsPerDay));
        double initial = Math.Max(floor, UsualThreshold * Math.Sqrt(sampleRate / 100 * 24 / alarmsPerDay));
        _budget = new AlarmBudget(alarmsPerDay, floor, initial, CeilingFactor * initial);
    }

    public CusumTrace Trace { get; } = new(CusumTrace.SampleStride);

    public double Threshold => _budget.Threshold;

    public bool IsReady => _background.IsReady;

    public bool IsOpen => _slot.IsOpen;

    /// <summary>The most samples by which an onset can precede its alarm.</summary>
    public int OldestOnset => _picker.Capacity;

    private bool IsFrozen => _slot.IsOpen || _sinceCrossing > 0;

    /// <summary>The same as a <see cref="Step(long, double)"/> for each sample.</summary>
    public void Step(SampleTimes times, ReadOnlySpan<double> y)
    {
        for (int done = 0; done < y.Length; done++)
        {
            done += IsFrozen || _peak > 0 ? 0 : StepWhileCalm(times.From(done), y[done..]);
            if (done < y.Length)
            {
                Step(times[done], y[done]);
            }
        }
    }

    public void Step(long time, double y)
    {
        if (!_background.Step(y, IsFrozen, out double z))
        {
            return;
        }

        if (++_sinceBudget == _budgetInterval)
        {
            _budget.Advance(_sinceBudget / _sampleRate);
            _sinceBudget = 0;
        }

        if (_slot.IsOpen)
        {
            Follow(time, _coda.Step(z));
            if (!_slot.IsOpen || _coda.Bar == 0)
            {
                return;
            }

            // A new event must stand out from this one as this one did from the background.
            z /= _coda.Bar;
        }

        _cusum.Step(z);
        _picker.Add(z);
        Trace.Add(time, _cusum.Statistic);
        _time = time;
        _peak = _cusum.Statistic >= _budget.Floor ? double.MaxNative(_peak, _cusum.Statistic) : _peak;
        if (_sinceCrossing > 0 || _cusum.Statistic >= _budget.Threshold)
        {
            _reach = _sinceCrossing == 0 ? _cusum.Age : _reach + 1;
            if (++_sinceCrossing > _wait)
            {
                Flush();
            }
        }
        else if (_cusum.Age == 0)
        {
            _budget.AddPeak(_peak);
            _peak = 0;
        }
    }

    /// <summary>Raises the alarm that is waiting for a better onset, if there is one.</summary>
    public void Flush()
    {
        if (_sinceCrossing == 0)
        {
            return;
        }

        string during = _slot.IsOpen ? ", in the coda of an earlier event" : "";
        double scale = _slot.IsOpen ? _coda.Bar : 1;
        if (_slot.IsOpen)
        {
            Clear(_time, $"A new event has begun {_slot.Age(_time)} after this one.");
        }

        var (samples, power) = _picker.Pick(_reach, _cusum.IsLevelShift);
        long onset = DataTime.OfSample(_time, 1 - samples, _sampleRate);
        string summary = _cusum.IsLevelShift
            ? "The level has shifted."
            : $"The signal has risen to {Wording.Number(Math.Sqrt(power) * scale)} times its background{during}.";
        _report(_slot.Raise(onset, _time, _peak, Math.Min(_budget.Threshold, _peak), summary));
        Trace.Keep();
        _coda.Start(power * scale * scale, _peak);
        _background.ForgetSuccessor();
        Rearm();
    }

    /// <summary>The background outlives a gap, and so do the sums: an event on a bad link is still an event.</summary>
    public void Break()
    {
        Flush();
        _background.Break(IsFrozen);
        _picker.Reset();
    }

    /// <summary>Clears the open alarm, if there is one.</summary>
    public void Clear(long time, string summary)
    {
        if (_slot.IsOpen)
        {
            _report(_slot.Clear(time, _coda.PeakEvidence, summary));
            _budget.AddPeak(_coda.PeakEvidence);
        }
    }

    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        _background.Transfer(archive);
        _cusum.Transfer(archive);
        _coda.Transfer(archive);
        _budget.Transfer(archive);
        archive.Count(ref _sinceBudget, _budgetInterval - 1);
        archive.Finite(ref _peak);
        archive.Count(ref _sinceCrossing, _wait);
        archive.Value(ref _reach);
        archive.Require(_reach >= 0, "the reach of an onset");
        archive.Value(ref _time);
        _picker.Transfer(archive, _sinceCrossing > 0 ? _reach : _cusum.Age);
    }

    /// <summary>Takes the leading samples at which nothing is learnt, counted or raised, and returns their number.</summary>
    private int StepWhileCalm(SampleTimes times, ReadOnlySpan<double> y)
    {
        int most = Math.Min(y.Length, Math.Min(_background.Room, _budgetInterval - 1 - _sinceBudget));
        if (most == 0)
        {
            return 0;
        }

        Span<double> z = stackalloc double[most], statistics = stackalloc double[most];
        _background.Predict(y[..most], z);
        int count = _cusum.StepWhileBelow(_budget.Floor, z, statistics);
        _background.Accept(z[..count]);
        _picker.Add(z[..count]);
        Trace.Add(times, statistics[..count]);
        (_sinceBudget, _time) = (_sinceBudget + count, count > 0 ? times[count - 1] : _time);
        return count;
    }

    private void Follow(long time, CodaTurn turn)
    {
        switch (turn)
        {
            case CodaTurn.Grown:
                string grown = $"The signal has grown to {Wording.Number(_coda.PeakAmplitude)} times its background.";
                _report(_slot.Update(time, _coda.PeakEvidence, grown));
                break;
            case CodaTurn.NewSpan:
                _background.ForgetSuccessor();
                break;
            case CodaTurn.DiedAway when _sinceCrossing == 0:
                string peak = Wording.Number(_coda.PeakAmplitude);
                Clear(time, $"The event has died away after {_slot.Age(time)}; it peaked at {peak} times the background.");
                Rearm();
                break;
            case CodaTurn.Settled when _sinceCrossing == 0:
                Clear(time, $"The signal has not gone back after {_slot.Age(time)}, so its present state is the new background.");
                _background.AdoptSuccessor();
                Rearm();
                break;
        }
    }

    private void Rearm()
    {
        (_peak, _sinceCrossing) = (0, 0);
        _cusum.Reset();
        _picker.Reset();
    }
}
