using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Raises an event when a stream leaves its own background, and clears it when it has died away or come to stay. It hears the
/// conditioned samples, and marks the time for which an event is open.
/// </summary>
internal sealed class EventDetector : IDetector
{
    // The threshold of a stream with no history, at this rate and budget. It goes with the root of the rate,
    // because evidence grows with the rate but the more slowly the more a stream is oversampled.
    private const double UsualThreshold = 330;
    private const double UsualRate = 100;
    private const double UsualAlarmsPerDay = 24;

    // The theory gives slow streams thresholds so low that a few odd values would cross them.
    private const double LeastThreshold = 10;

    // The budget is for real noise. The Gaussian noise of the theory may spend only this share of it.
    private const double GaussianShare = 0.01;

    // An aftershock swarm may spend the budget many times over, but must not deafen the detector.
    private const double CeilingFactor = 8;

    // The alarm's id follows from its onset, so the onset is refined before the alarm goes out. That takes the shorter of these.
    private const double RefiningSeconds = 0.5;
    private const int RefiningSamples = 10;

    // The threshold is set anew this often, within these limits on the number of samples.
    private const double BudgetSeconds = 10;
    private const double LeastBudgetSamples = 10;
    private const double MostBudgetSamples = 1e6;

    private readonly EventSettings _settings;
    private readonly double _sampleRate;
    private readonly AlarmSlot _slot;
    private readonly BackgroundModel _background;
    private readonly OnsetCusum _cusum;
    private readonly OnsetPicker _picker;
    private readonly Coda _coda;
    private readonly AlarmBudget _budget;
    private readonly CusumTrace _trace = new(CusumTrace.SampleStride);
    private readonly int _budgetInterval;
    private readonly int _refiningSamples;
    private int _sinceBudget;

    // The samples since the CUSUM crossed the threshold, or 0 if no alarm is waiting for its onset.
    private int _sinceCrossing;

    // How many samples ago the excursion of the waiting alarm began.
    private int _reach;

    // The highest CUSUM of the present excursion, or 0 until that reaches the floor of the budget.
    private double _peak;

    // The time of the latest sample that went into the CUSUM.
    private long _time;

    private EventDetector(string stream, EventSettings settings)
    {
        _settings = settings;
        _sampleRate = settings.Conditioning.OutputRate;
        _slot = new AlarmSlot(stream, AlarmKind.Event);
        _background = new BackgroundModel(_sampleRate);
        _cusum = new OnsetCusum(watchLevel: !settings.Conditioning.RemovesLevel);
        _picker = new OnsetPicker(_sampleRate);
        _coda = new Coda(_sampleRate);
        _budget = NewBudget(_sampleRate, settings.AlarmsPerDay);
        _budgetInterval = (int)Math.Clamp(BudgetSeconds * _sampleRate, LeastBudgetSamples, MostBudgetSamples);
        _refiningSamples = (int)Math.Min(RefiningSeconds * _sampleRate, RefiningSamples);
    }

    public Section Section => _settings.Section;

    /// <summary>Whether the background must not learn from the present samples.</summary>
    private bool IsFrozen => _slot.IsOpen || _sinceCrossing > 0;

    public static IDetector? Create(DetectorContext context) =>
        EventSettings.Of(context) is { } settings ? new EventDetector(context.Stream, settings) : null;

    public void Hear(in SignalBlock block, AlarmChanges changes)
    {
        var times = block.Conditioned.Times;
        var samples = block.Conditioned.Channel(0);
        long openSince = Marks.BlockStart;
        int done = 0;
        while (done < samples.Length)
        {
            done += StepWhileCalm(times.From(done), samples[done..]);
            if (done == samples.Length)
            {
                break;
            }

            long time = times[done];
            bool wasOpen = _slot.IsOpen;
            Step(time, samples[done], changes);
            done++;
            if (_slot.IsOpen && !wasOpen)
            {
                openSince = time;
            }
            else if (wasOpen && !_slot.IsOpen)
            {
                block.Marks.Add(Mark.EventOpen, openSince, time - 1);
            }
        }

        if (_slot.IsOpen)
        {
            block.Marks.Add(Mark.EventOpen, openSince, Marks.BlockEnd);
        }
    }

    /// <summary>The background outlives a gap, and so do the sums: an event on a bad link is still an event.</summary>
    public void Break(AlarmChanges changes)
    {
        Flush(changes);
        _background.Break(IsFrozen);
        _picker.Reset();
    }

    /// <summary>Raises the alarm that is waiting for a better onset, if there is one.</summary>
    public void Flush(AlarmChanges changes)
    {
        if (_sinceCrossing > 0)
        {
            Raise(changes);
        }
    }

    public void Close(long time, string reason, AlarmChanges changes)
    {
        if (_slot.IsOpen)
        {
            Clear(time, reason, changes);
        }
    }

    public DetectorView View() => new(AlarmKind.Event)
    {
        Trace = _trace,
        Threshold = _budget.Threshold,
        IsWarmingUp = !_background.IsReady,
        WarmUpSeconds = _background.IsReady ? null : _background.SamplesToWarmUp / _sampleRate,
    };

    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        _background.Transfer(archive);
        _cusum.Transfer(archive);
        _coda.Transfer(archive);
        _budget.Transfer(archive);
        archive.Count(ref _sinceBudget, _budgetInterval - 1);
        archive.Finite(ref _peak);
        archive.Count(ref _sinceCrossing, _refiningSamples);
        archive.Value(ref _reach);
        archive.Require(_reach >= 0, "the reach of an onset");
        archive.Value(ref _time);
        _picker.Transfer(archive, _sinceCrossing > 0 ? _reach : _cusum.Age);
    }

    private static AlarmBudget NewBudget(double sampleRate, double alarmsPerDay)
    {
        double floor = Math.Max(LeastThreshold, AlarmBudget.TheoreticalThreshold(sampleRate, GaussianShare * alarmsPerDay));
        double initial = Math.Max(floor, UsualThreshold * Math.Sqrt(sampleRate / UsualRate * UsualAlarmsPerDay / alarmsPerDay));
        return new AlarmBudget(alarmsPerDay, floor, initial, CeilingFactor * initial);
    }

    /// <summary>
    /// Takes the leading samples at which nothing is learnt, counted or raised, and returns their number. The result is that of
    /// <see cref="Step"/> for each of them, but the innovations are worked out with vectors.
    /// </summary>
    private int StepWhileCalm(SampleTimes times, ReadOnlySpan<double> samples)
    {
        if (IsFrozen || _peak > 0)
        {
            return 0;
        }

        int beforeBudget = _budgetInterval - 1 - _sinceBudget;
        int most = Math.Min(samples.Length, Math.Min(_background.Room, beforeBudget));

        // Vectors gain nothing on a single sample.
        return most > 1 ? StepWhileBelowFloor(times, samples[..most]) : 0;
    }

    private int StepWhileBelowFloor(SampleTimes times, ReadOnlySpan<double> samples)
    {
        Span<double> innovations = stackalloc double[samples.Length];
        Span<double> statistics = stackalloc double[samples.Length];
        _background.Predict(samples, innovations);
        int count = _cusum.StepWhileBelow(_budget.Floor, innovations, statistics);

        _background.Accept(innovations[..count]);
        _picker.Add(innovations[..count]);
        _trace.Add(times, statistics[..count]);
        _sinceBudget += count;
        if (count > 0)
        {
            _time = times[count - 1];
        }

        return count;
    }

    private void Step(long time, double sample, AlarmChanges changes)
    {
        if (!_background.Step(sample, IsFrozen, out double innovation))
        {
            return;
        }

        _sinceBudget++;
        if (_sinceBudget == _budgetInterval)
        {
            _budget.Advance(_sinceBudget / _sampleRate);
            _sinceBudget = 0;
        }

        if (_slot.IsOpen)
        {
            Follow(time, _coda.Step(innovation), changes);
            if (!_slot.IsOpen || _coda.Bar == 0)
            {
                return;
            }

            // A new event must stand out from this one as this one did from the background.
            innovation /= _coda.Bar;
        }

        _cusum.Step(innovation);
        _picker.Add(innovation);
        _trace.Add(time, _cusum.Statistic);
        _time = time;
        JudgeCusum(changes);
    }

    private void JudgeCusum(AlarmChanges changes)
    {
        if (_cusum.Statistic >= _budget.Floor)
        {
            _peak = double.MaxNative(_peak, _cusum.Statistic);
        }

        if (_sinceCrossing > 0 || _cusum.Statistic >= _budget.Threshold)
        {
            _reach = _sinceCrossing == 0 ? _cusum.Age : _reach + 1;
            _sinceCrossing++;
            if (_sinceCrossing > _refiningSamples)
            {
                Raise(changes);
            }
        }
        else if (_cusum.Age == 0)
        {
            _budget.AddPeak(_peak);
            _peak = 0;
        }
    }

    private void Raise(AlarmChanges changes)
    {
        // In the coda of an open event, the innovations have been divided by its bar.
        double scale = 1;
        string during = "";
        if (_slot.IsOpen)
        {
            scale = _coda.Bar;
            during = ", in the coda of an earlier event";
            Clear(_time, $"A new event has begun {_slot.Age(_time)} after this one.", changes);
        }

        var (samples, power) = _picker.Pick(_reach, _cusum.IsLevelShift);
        long onset = DataTime.OfSample(_time, 1 - samples, _sampleRate);
        string summary = _cusum.IsLevelShift
            ? "The level has shifted."
            : $"The signal has risen to {Wording.Number(Math.Sqrt(power) * scale)} times its background{during}.";
        changes.Add(_slot.Raise(onset, _time, _peak, Math.Min(_budget.Threshold, _peak), summary));

        _trace.Keep();
        _coda.Start(power * scale * scale, _peak);
        _background.ForgetSuccessor();
        Rearm();
    }

    /// <summary>Acts on a turn of the open event. It does not end while a new alarm is waiting to take its place.</summary>
    private void Follow(long time, CodaTurn turn, AlarmChanges changes)
    {
        switch (turn)
        {
            case CodaTurn.Grown:
                string grown = $"The signal has grown to {Wording.Number(_coda.PeakAmplitude)} times its background.";
                changes.Add(_slot.Update(time, _coda.PeakEvidence, grown));
                break;
            case CodaTurn.NewSpan:
                _background.ForgetSuccessor();
                break;
            case CodaTurn.DiedAway when _sinceCrossing == 0:
                string peak = Wording.Number(_coda.PeakAmplitude);
                Clear(time, $"The event has died away after {_slot.Age(time)}; it peaked at {peak} times the background.", changes);
                Rearm();
                break;
            case CodaTurn.Settled when _sinceCrossing == 0:
                Clear(time, $"The signal has not gone back after {_slot.Age(time)}, so its present state is the new background.", changes);
                _background.AdoptSuccessor();
                Rearm();
                break;
        }
    }

    private void Clear(long time, string summary, AlarmChanges changes)
    {
        changes.Add(_slot.Clear(time, _coda.PeakEvidence, summary));
        _budget.AddPeak(_coda.PeakEvidence);
    }

    private void Rearm()
    {
        _peak = 0;
        _sinceCrossing = 0;
        _cusum.Reset();
        _picker.Reset();
    }
}
