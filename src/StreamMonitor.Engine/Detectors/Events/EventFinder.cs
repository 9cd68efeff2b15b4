using StreamMonitor.Engine.Alarms;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Raises an event when one channel, or the aligned channels of a sensor, leave their own backgrounds, and clears it when it has died
/// away or come to stay.
/// </summary>
internal sealed class EventFinder
{
    // The alarm's id follows from its onset, so the onset is refined before the alarm goes out. That takes the shorter of these.
    private const double RefiningSeconds = 0.5;
    private const int RefiningSamples = 10;

    // A second is calm below this power, in units of the background. A sensor needs the higher one, or the events of a swarm run together.
    private const double CalmPowerOfStream = 2;
    private const double CalmPowerOfSensor = 3;

    // The power of a rise, in units of the coda's bar, that is too much for an S wave. It is twenty times the amplitude of the P wave.
    private const double BeyondShearPower = 25;

    // The onset of a rise in a coda can be picked late, because its first waves stay below the bar. They precede it by less than this.
    private const long OnsetDoubt = DataTime.Second / 2;

    private readonly double _sampleRate;
    private readonly AlarmSlot _slot;
    private readonly List<EventChannel> _channels = [];
    private readonly EventTrigger _trigger;
    private readonly OnsetPicker _picker;
    private readonly Coda _coda;
    private readonly EventMeasures _measures;

    // Only a sensor has one.
    private readonly ShearPicker? _shear;
    private readonly EventThreshold _threshold;
    private readonly CusumTrace _trace = new(CusumTrace.SampleStride);
    private readonly int _refiningSamples;

    // The samples since the CUSUM crossed the threshold, or 0 if no alarm is waiting for its onset.
    private int _sinceCrossing;

    // How many samples ago the excursion of the waiting alarm began.
    private int _reach;

    // The highest CUSUM of the present excursion, or 0 until that reaches the floor of the budget.
    private double _peak;

    // The coda's bar as the latest sample of the open event was measured against it.
    private double _bar;

    // The time of the latest sample that went into the CUSUM.
    private long _time;

    // The time of the latest sample that had an innovation.
    private long _lastTime;

    private EventFinder(string stream, EventSettings settings, bool isSensor)
    {
        _sampleRate = settings.Conditioning.OutputRate;
        _slot = new AlarmSlot(stream, AlarmKind.Event);
        _trigger = new EventTrigger(watchLevel: !settings.Conditioning.RemovesLevel, isSensor);
        _picker = new OnsetPicker(_sampleRate, isSensor);
        _coda = new Coda(_sampleRate, isSensor ? CalmPowerOfSensor : CalmPowerOfStream);
        _shear = isSensor ? new ShearPicker(_sampleRate) : null;
        _measures = new EventMeasures(_channels, settings, _shear);
        _threshold = new EventThreshold(_sampleRate, settings.AlarmsPerDay);
        _refiningSamples = (int)Math.Min(RefiningSeconds * _sampleRate, RefiningSamples);
    }

    public bool IsOpen => _slot.IsOpen;

    /// <summary>The time of the latest sample that has been judged.</summary>
    public long LastTime => _lastTime;

    /// <summary>Whether the backgrounds must not learn from the present samples.</summary>
    private bool IsFrozen => _slot.IsOpen || _sinceCrossing > 0;

    /// <summary>A finder for a stream that is monitored alone.</summary>
    public static EventFinder OfStream(string stream, EventSettings settings)
    {
        var finder = new EventFinder(stream, settings, isSensor: false);
        finder.InsertChannel(0, stream, isVertical: true);
        return finder;
    }

    /// <summary>A finder for a sensor. It has no channels yet.</summary>
    public static EventFinder OfSensor(string sensor, EventSettings settings) => new(sensor, settings, isSensor: true);

    /// <summary>Adds a channel, whose values have this place in each later step.</summary>
    public void InsertChannel(int place, string id, bool isVertical) =>
        _channels.Insert(place, new EventChannel(id, isVertical, _sampleRate));

    public void RemoveChannel(int place) => _channels.RemoveAt(place);

    /// <summary>
    /// For a stream that is monitored alone: takes the leading samples at which nothing is learnt, counted or raised, and returns their
    /// number. The result is that of <see cref="Step"/> for each of them, but the innovations are worked out with vectors.
    /// </summary>
    /// <param name="times">Of the samples.</param>
    /// <param name="samples">Conditioned samples.</param>
    /// <param name="swings">The seismometer's swing at each, or none.</param>
    public int StepWhileCalm(SampleTimes times, ReadOnlySpan<double> samples, ReadOnlySpan<double> swings)
    {
        if (IsFrozen || _peak > 0)
        {
            return 0;
        }

        int most = Math.Min(samples.Length, Math.Min(_channels[0].Background.Room, _threshold.Room));

        // Vectors gain nothing on a single sample.
        return most > 1 ? StepWhileBelowFloor(times, samples[..most], swings) : 0;
    }

    /// <summary>Takes each channel's conditioned sample, which is NaN if it is missing, and each one's swing of the seismometer.</summary>
    public void Step(long time, ReadOnlySpan<double> samples, ReadOnlySpan<double> swings, AlarmChanges changes)
    {
        var innovation = StepChannels(time, samples, swings);
        if (innovation.Channels == 0)
        {
            return;
        }

        _lastTime = time;
        _threshold.Count(samples: 1);

        double horizontal = _shear is null ? double.NaN : HorizontalAmplitude(samples);
        double bar = 1;
        if (_slot.IsOpen)
        {
            _shear?.Add(time, horizontal);
            _measures.Follow(_slot.Onset, time, _coda);
            Follow(time, _coda.Step(innovation), changes);

            // A new event must stand out from this one as this one did from the background.
            // A sensor holds the bar during an excursion. The rise would otherwise lift it, and hide behind its own first second.
            bool holdsBar = _shear is not null && _trigger.Age > 0;
            _bar = holdsBar ? Math.Min(_bar, _coda.Bar) : _coda.Bar;
            bar = _bar;
            if (!_slot.IsOpen || bar == 0)
            {
                EndExcursion();
                return;
            }

            innovation = innovation.DividedBy(bar);
        }

        _trigger.Step(innovation);
        foreach (var channel in _channels)
        {
            channel.Innovations.Add(channel.Innovation / bar);
        }

        _shear?.AddRecent(horizontal);
        _trace.Add(time, _trigger.Statistic);
        _time = time;
        JudgeCusum(changes);
    }

    /// <summary>The backgrounds outlive a gap, and so do the sums: an event on a bad link is still an event.</summary>
    public void Break(AlarmChanges changes)
    {
        Flush(changes);
        foreach (var channel in _channels)
        {
            channel.Background.Break(IsFrozen);
        }

        ForgetInnovations();
    }

    /// <summary>Raises the alarm that is waiting for a better onset, if there is one.</summary>
    public void Flush(AlarmChanges changes)
    {
        if (_sinceCrossing > 0)
        {
            Raise(changes);
        }
    }

    /// <summary>Updates the open event, if it has had samples since its latest change.</summary>
    public void Report(AlarmChanges changes)
    {
        if (_slot.IsOpen && _lastTime != _measures.ReportedTime)
        {
            _measures.Conclude();
            _channels.ForEach(channel => channel.AddExcursionToEvent());
            string peak = Wording.Number(_coda.PeakAmplitude);
            string summary = $"The data stops {_slot.Age(_lastTime)} into the event; it has reached {peak} times the background.";
            Update(_lastTime, summary, changes);
        }
    }

    /// <summary>Clears the open event at its last sample, because a <see cref="LongGap"/> has followed.</summary>
    public void EndAtGap(AlarmChanges changes)
    {
        if (_slot.IsOpen)
        {
            _measures.CheckForHoles(_slot.Onset, time: long.MaxValue);
            End(_lastTime, $"The data broke off {_slot.Age(_lastTime)} into the event, so its end is unknown.", changes);
        }
    }

    /// <summary>Clears the open event, if there is one.</summary>
    public void Close(long time, string reason, AlarmChanges changes)
    {
        if (_slot.IsOpen)
        {
            End(time, reason, changes);
        }
    }

    /// <summary>Only for a stream that is monitored alone may other threads call this, because a sensor's channels change.</summary>
    public DetectorView View()
    {
        bool isReady = _channels.Exists(channel => channel.Background.IsReady);
        double? samplesToWarmUp = isReady ? null : _channels.Min(channel => (double?)channel.Background.SamplesToWarmUp);
        return new DetectorView(AlarmKind.Event)
        {
            Trace = _trace,
            Threshold = _threshold.Level,
            IsWarmingUp = !isReady,
            WarmUpSeconds = samplesToWarmUp / _sampleRate,
        };
    }

    /// <summary>A finder must have the same channels when it is restored as when it was saved.</summary>
    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        _channels.ForEach(channel => channel.Background.Transfer(archive));
        _trigger.Transfer(archive);
        _coda.Transfer(archive);
        _threshold.Transfer(archive);
        archive.Finite(ref _peak);
        archive.Count(ref _sinceCrossing, _refiningSamples);
        archive.Value(ref _reach);
        archive.Require(_reach >= 0, "the reach of an onset");
        archive.Value(ref _time);

        long recent = _picker.SamplesRead(_sinceCrossing > 0 ? _reach : _trigger.Age);
        _channels.ForEach(channel => channel.Innovations.Transfer(archive, recent));
        if (archive.Version == 1)
        {
            _lastTime = _time;
            _bar = _coda.Bar;
            return;
        }

        archive.Value(ref _lastTime);
        archive.Finite(ref _bar);
        archive.Require(_bar is 0 or >= 1e-20, "the bar of an event");
        _channels.ForEach(channel => channel.TransferMeasures(archive));
        _measures.Transfer(archive);
        _shear?.Transfer(archive, recent);
    }

    private int StepWhileBelowFloor(SampleTimes times, ReadOnlySpan<double> samples, ReadOnlySpan<double> swings)
    {
        var channel = _channels[0];
        Span<double> innovations = stackalloc double[samples.Length];
        Span<double> statistics = stackalloc double[samples.Length];
        channel.Background.Predict(samples, innovations);
        int count = _trigger.Vertical.StepWhileBelow(_threshold.Floor, innovations, statistics);
        if (count == 0)
        {
            return 0;
        }

        channel.Background.Accept(innovations[..count]);
        channel.Innovations.Add(innovations[..count]);
        _trace.Add(times, statistics[..count]);
        _threshold.Count(count);
        _time = times[count - 1];
        _lastTime = _time;
        channel.Fitness.Hear(times[0], _time);

        int excursionStart = Math.Max(0, count - _trigger.Age);
        if (excursionStart > 0)
        {
            channel.ForgetExcursion();
        }

        channel.ExtendExcursion(Amplitudes.Of(samples[excursionStart..count], swings.IsEmpty ? [] : swings[excursionStart..count]));
        return count;
    }

    private JointInnovation StepChannels(long time, ReadOnlySpan<double> samples, ReadOnlySpan<double> swings)
    {
        bool isFrozen = IsFrozen;
        double vertical = 0;
        double squares = 0;
        int count = 0;
        for (int c = 0; c < _channels.Count; c++)
        {
            var channel = _channels[c];
            channel.Step(time, samples[c], swings[c], isFrozen);
            if (double.IsNaN(channel.Innovation))
            {
                continue;
            }

            squares += channel.Innovation * channel.Innovation;
            count++;
            if (channel.IsVertical)
            {
                vertical = channel.Innovation;
            }
        }

        // Samples that have no innovation, as in the warm-up, belong to no excursion.
        if (count == 0 && _trigger.Age == 0 && _sinceCrossing == 0)
        {
            EndExcursion();
        }

        return new JointInnovation(vertical, squares / count, count);
    }

    /// <summary>The root mean square of the horizontals' samples, or NaN if there are none.</summary>
    private double HorizontalAmplitude(ReadOnlySpan<double> samples)
    {
        double squares = 0;
        int count = 0;
        for (int c = 0; c < _channels.Count; c++)
        {
            if (!_channels[c].IsVertical && !double.IsNaN(samples[c]))
            {
                squares += samples[c] * samples[c];
                count++;
            }
        }

        return Math.Sqrt(squares / count);
    }

    private void JudgeCusum(AlarmChanges changes)
    {
        double statistic = _trigger.Statistic;
        if (statistic >= _threshold.Floor)
        {
            _peak = double.MaxNative(_peak, statistic);
        }

        if (_sinceCrossing > 0 || statistic >= _threshold.Level)
        {
            _reach = _sinceCrossing == 0 ? _trigger.Age : _reach + 1;
            _sinceCrossing++;
            if (_sinceCrossing > _refiningSamples)
            {
                Raise(changes);
            }
        }
        else if (_trigger.Age == 0)
        {
            _threshold.AddPeak(_peak);
            _peak = 0;
            EndExcursion();
        }
    }

    private void Raise(AlarmChanges changes)
    {
        var (samples, power) = _picker.Pick(_channels, _reach, _trigger.IsLevelShift);
        long onset = DataTime.OfSample(_time, 1 - samples, _sampleRate);

        // In the coda of an open event, the innovations have been divided by its bar.
        double scale = 1;
        string during = "";
        if (_slot.IsOpen)
        {
            long beforeRise = onset - OnsetDoubt;
            if (IsOwnShearWave(beforeRise, samples, power))
            {
                Rearm();
                return;
            }

            scale = _bar;
            during = ", in the coda of an earlier event";
            _measures.Conclude(beforeRise);
            Clear(_time, $"A new event has begun {_slot.Age(_time)} after this one.", changes);
        }

        foreach (var channel in _channels)
        {
            channel.BeginEvent();
            channel.Fitness.Begin(OnsetPicker.MeanSquare([channel], samples) * scale * scale);
            channel.Background.ForgetSuccessor();
        }

        _shear?.Begin(onset, samples);
        _measures.Begin(onset, _time);
        string summary = _trigger.IsLevelShift
            ? "The level has shifted."
            : $"The signal has risen to {Wording.Number(Math.Sqrt(power) * scale)} times its background{during}.";
        changes.Add(_measures.AddTo(_slot.Raise(onset, _time, _peak, Math.Min(_threshold.Level, _peak), summary)));

        _trace.Keep();
        _coda.Start(power * scale * scale, _peak);
        Rearm();
    }

    /// <summary>
    /// Whether a rise over so many samples is the S wave of a sensor's open event. The P wave of a new event would be at least as
    /// strong on the vertical as on the horizontals. Without a vertical it is the S wave, unless that has passed or the
    /// rise is too large for one.
    /// </summary>
    private bool IsOwnShearWave(long beforeRise, int samples, double power)
    {
        if (_shear is null || _coda.HasFaded)
        {
            return false;
        }

        double vertical = OnsetPicker.MeanSquare(_channels.Where(channel => channel.IsVertical), samples);
        double horizontal = OnsetPicker.MeanSquare(_channels.Where(channel => !channel.IsVertical), samples);
        return double.IsNaN(vertical) ? power < BeyondShearPower && !_measures.HasShearWaveBefore(beforeRise) : vertical < horizontal;
    }

    /// <summary>Acts on a turn of the open event. It does not end while a new alarm is waiting to take its place.</summary>
    private void Follow(long time, CodaTurn turn, AlarmChanges changes)
    {
        switch (turn)
        {
            case CodaTurn.Grown:
                Update(time, $"The signal has grown to {Wording.Number(_coda.PeakAmplitude)} times its background.", changes);
                break;
            case CodaTurn.NewSpan:
                _channels.ForEach(channel => channel.Background.ForgetSuccessor());
                break;
            case CodaTurn.DiedAway when _sinceCrossing == 0:
                string peak = Wording.Number(_coda.PeakAmplitude);
                End(time, $"The event has died away after {_slot.Age(time)}; it peaked at {peak} times the background.", changes);
                return;
            case CodaTurn.Settled when _sinceCrossing == 0:
                End(time, $"The signal has not gone back after {_slot.Age(time)}, so its present state is the new background.", changes);
                _channels.ForEach(channel => channel.Background.AdoptSuccessor());
                return;
        }

        if (_measures.CountSample() && _measures.Review(_slot.Onset) is { } news)
        {
            Update(time, news, changes);
        }
    }

    private void Update(long time, string summary, AlarmChanges changes) =>
        changes.Add(_measures.AddTo(_slot.Update(time, _coda.PeakEvidence, summary)));

    /// <summary>Clears an event that no other replaces, and to which all samples so far therefore belong.</summary>
    private void End(long time, string summary, AlarmChanges changes)
    {
        Rearm();
        _measures.Conclude();
        Clear(time, summary, changes);
        _shear?.End();
    }

    private void Clear(long time, string summary, AlarmChanges changes)
    {
        changes.Add(_measures.AddTo(_slot.Clear(time, _coda.PeakEvidence, summary)));
        _threshold.AddPeak(_coda.PeakEvidence);
    }

    private void Rearm()
    {
        _peak = 0;
        _sinceCrossing = 0;
        _trigger.Reset();
        ForgetInnovations();
        EndExcursion();
    }

    /// <summary>The samples since the CUSUMs were last zero begin no new event, so they belong to the open one, if there is one.</summary>
    private void EndExcursion()
    {
        foreach (var channel in _channels)
        {
            if (_slot.IsOpen)
            {
                channel.AddExcursionToEvent();
            }

            channel.ForgetExcursion();
        }
    }

    private void ForgetInnovations()
    {
        _channels.ForEach(channel => channel.Innovations.Clear());
        _shear?.ClearRecent();
    }
}
