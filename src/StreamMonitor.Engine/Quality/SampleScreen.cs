using System.Runtime.CompilerServices;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Processing;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Quality;

/// <summary>
/// Keeps faults of the recorder from being taken for signal. Missing values, lone spikes, filled holes and flat stretches
/// become gaps; clipped samples pass, with a mark. Only a suspect sample is delayed, until its case is decided.
/// </summary>
internal sealed class SampleScreen(double sampleRate, QualityAlarms quality, DetectorSet output)
{
    // Sixth powers of the samples must stay finite.
    public const double LargestValue = 1e50;
    private const double SpikeSteps = 15;
    private const int EqualToBeFilled = 4;

    // The first sample of a sharp arrival can look like a spike, if the next few happen to be small.
    private const int Suspects = 12;

    // Holes are forgiven at this pace, and a stream that has so many outstanding is gappy.
    private const double SecondsToForgiveHole = 10;
    private const double HolesToBeGappy = 8;

    // Shorter holes are routine in logged tables. They interrupt the detectors, but one alone is not worth an alarm.
    private readonly double _leastHoleSeconds = Math.Max(1, 9.5 / sampleRate);
    private readonly double[] _held = new double[Suspects];
    private readonly long[] _heldTimes = new long[Suspects];
    private SampleTexture _texture = new();
    private Rail _top;
    private Rail _bottom;
    private int _heldCount;
    private double _last = double.NaN;
    private long _run;
    private long _runStart;
    private bool _isFlat;
    private bool _inHole;
    private long _holeStart;
    private double _recentHoles;
    private long _lastHoleEnd;

    public void Step(long time, double x)
    {
        if (!(Math.Abs(x) < LargestValue))
        {
            OpenHole(time);
            return;
        }

        if (_inHole)
        {
            CloseHole(time);
        }

        if (_heldCount == 0 && (_isFlat || !IsSuspect(x, _last, _texture)))
        {
            Pass(time, x);
            return;
        }

        (_held[_heldCount], _heldTimes[_heldCount]) = (x, time);
        _heldCount++;
        JudgeSuspects();
    }

    /// <summary>
    /// Takes the leading samples that <see cref="Step"/> would pass on at once, unmarked and with nothing to announce, and
    /// returns their number. The caller gives them to the detectors. Inlined, the loop would lose its registers.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int PassPlain(SampleTimes times, ReadOnlySpan<double> samples)
    {
        if (_inHole || _heldCount > 0 || _isFlat || double.IsNaN(_last) || quality.IsOpen)
        {
            return 0;
        }

        samples = samples[..Math.Min(samples.Length, Math.Min(_top.Remembered, _bottom.Remembered))];
        var (texture, last, run, top, bottom) = (_texture, _last, _run, _top.Level, -_bottom.Level);
        int count = 0;
        for (; count < samples.Length; count++)
        {
            double x = samples[count];
            if (!(x < top && x > bottom) || IsSuspect(x, last, texture) || (x == last && run + 1 >= texture.FlatRun))
            {
                break;
            }

            if (x != last)
            {
                texture.AddRun(run);
                run = 0;
            }

            texture.AddStep(Math.Abs(x - last));
            (last, run) = (x, run + 1);
        }

        _runStart = count > 0 && run <= count ? times[count - (int)run] : _runStart;
        (_texture, _last, _run) = (texture, last, run);
        _top.StayBelow(count);
        _bottom.StayBelow(count);
        return count;
    }

    /// <summary>Samples are missing from this time on.</summary>
    public void OpenHole(long time)
    {
        if (!_inHole)
        {
            Interrupt();
            (_inHole, _holeStart) = (true, time);
        }
    }

    /// <summary>Passes on the samples that are waiting to be judged.</summary>
    public void Flush()
    {
        for (int i = 0; i < _heldCount; i++)
        {
            Pass(_heldTimes[i], _held[i]);
        }

        _heldCount = 0;
    }

    /// <summary>The next sample does not continue the last.</summary>
    public void Interrupt()
    {
        Flush();
        output.Break();
        _last = _isFlat ? _last : double.NaN;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Values<double>(_held);
        archive.Values<long>(_heldTimes);
        archive.Count(ref _heldCount, Suspects - 1);
        archive.Require(Array.TrueForAll(_held, x => Math.Abs(x) < LargestValue), "a suspect sample");
        _texture.Transfer(archive);
        _top.Transfer(archive);
        _bottom.Transfer(archive);
        archive.Value(ref _last);
        archive.Value(ref _run);
        archive.Value(ref _runStart);
        archive.Value(ref _isFlat);
        archive.Value(ref _inHole);
        archive.Value(ref _holeStart);
        archive.Finite(ref _recentHoles);
        archive.Value(ref _lastHoleEnd);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsSuspect(double x, double last, in SampleTexture texture) =>
        Math.Abs(x - last) > SpikeSteps * texture.UsualStep || ((x == last || x == 0) && texture.RepeatsAreRare);

    private void JudgeSuspects()
    {
        double first = _held[0];
        double jump = Math.Abs(first - _last);

        // Recorders fill holes with zeros or with the last value. A value held at a rail is clipping instead.
        bool mayBeFilled = first == 0 || (first == _last && !_top.IsAt(first) && !_bottom.IsAt(-first));
        bool mayBeSpike = jump > SpikeSteps * _texture.UsualStep;
        for (int i = 1; i < _heldCount; i++)
        {
            mayBeFilled &= _held[i] == first;
            mayBeSpike &= Math.Abs(_held[i] - (i == 1 ? _last : _held[i - 1])) < 0.3 * jump;
        }

        if (mayBeFilled && _heldCount == EqualToBeFilled)
        {
            (_last, _run, _runStart, _heldCount) = (first, EqualToBeFilled, _heldTimes[0], 0);
            BecomeFlat(_heldTimes[EqualToBeFilled - 1]);
        }
        else if (mayBeSpike && _heldCount == Suspects)
        {
            LeaveOutSpike(Math.Min(jump / _texture.UsualStep, LargestValue));
            ScreenTheOthers();
        }
        else if (!mayBeFilled && !mayBeSpike)
        {
            Pass(_heldTimes[0], first);
            ScreenTheOthers();
        }
    }

    private void LeaveOutSpike(double steps)
    {
        if (quality.IsNews(QualityFault.Spike))
        {
            string summary =
                $"One sample jumped {Wording.Number(steps)} times the usual step and was left out; check the sensor and its wiring.";
            quality.Announce(QualityFault.Spike, _heldTimes[0], _heldTimes[^1], steps, SpikeSteps, summary);
        }

        output.Break();
    }

    /// <summary>A fault may begin with any of the samples that waited behind the suspect.</summary>
    private void ScreenTheOthers()
    {
        Span<double> values = stackalloc double[Suspects];
        Span<long> times = stackalloc long[Suspects];
        _held.CopyTo(values);
        _heldTimes.CopyTo(times);
        (int count, _heldCount) = (_heldCount, 0);
        for (int i = 1; i < count; i++)
        {
            Step(times[i], values[i]);
        }
    }

    private void Pass(long time, double x)
    {
        double rise = x - _last;
        if (rise != 0)
        {
            _texture.AddRun(_run);
            rise = _isFlat ? double.NaN : rise;
            (_last, _run, _runStart, _isFlat) = (x, 1, time, false);
        }
        else if (++_run >= _texture.FlatRun || _isFlat)
        {
            BecomeFlat(time);
            return;
        }

        if (!double.IsNaN(rise))
        {
            _texture.AddStep(Math.Abs(rise));
        }

        bool clipped = _top.Step(x, rise, _texture.CoarseStep) | _bottom.Step(-x, -rise, _texture.CoarseStep);
        if (clipped && quality.IsNews(QualityFault.Clipped))
        {
            const string Summary = "The signal is clipped: amplitudes are too small, and the bispectrum is not judged while this lasts.";
            quality.Announce(QualityFault.Clipped, _runStart, time, Rail.HitsToClip, Rail.HitsToClip, Summary);
        }

        quality.CountSound(time, sampleRate);
        output.Step(time, x, clipped);
    }

    private void BecomeFlat(long time)
    {
        if (!_isFlat)
        {
            _isFlat = true;
            output.Break();
        }

        if (_run >= _texture.FlatRun && quality.IsNews(QualityFault.Flat))
        {
            string summary =
                $"The value has not changed for {_run} samples: the sensor is dead or a hole was filled in, and nothing is being detected.";
            quality.Announce(QualityFault.Flat, _runStart, time, _run, _texture.FlatRun, summary);
        }
    }

    private void CloseHole(long time)
    {
        _inHole = false;
        double seconds = DataTime.SecondsBetween(_holeStart, time);
        if (seconds >= _leastHoleSeconds && quality.IsNews(QualityFault.Gap))
        {
            string summary = $"{Wording.Duration(seconds)} of data are missing; anything that happened then was not seen.";
            quality.Announce(QualityFault.Gap, _holeStart, time, seconds, _leastHoleSeconds, summary);
        }

        double sound = Math.Abs(DataTime.SecondsBetween(_lastHoleEnd, _holeStart)) / Math.Max(SecondsToForgiveHole, 10 / sampleRate);
        (_recentHoles, _lastHoleEnd) = (Math.Min(Math.Max(0, _recentHoles - sound) + 1, HolesToBeGappy + 1), time);
        if (_recentHoles >= HolesToBeGappy && quality.IsNews(QualityFault.Gappy))
        {
            const string Summary = "Samples keep going missing, so weak events may be missed; check the link.";
            quality.Announce(QualityFault.Gappy, _holeStart, time, _recentHoles, HolesToBeGappy, Summary);
        }
    }
}
