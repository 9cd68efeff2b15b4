using System.Runtime.CompilerServices;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Quality;

/// <summary>
/// Keeps faults of the recorder from being taken for signal. Missing values, lone spikes, filled holes and flat stretches
/// become gaps; clipped samples pass, with a mark. Only a suspect sample is delayed, until its case is decided.
/// </summary>
internal sealed class SampleScreen(double sampleRate, QualityAlarms quality, DetectorSet output)
{
    /// <summary>
    /// The most samples that are held: a suspect and those behind it. With fewer, the first sample of a sharp arrival could look like a
    /// spike, if the next few happen to be small.
    /// </summary>
    public const int MostHeld = 12;

    // A sample that jumps by this many usual steps may be a spike.
    private const double SpikeSteps = 15;

    // It is one if the signal then returns, and goes on in steps of less than this share of the jump.
    private const double CalmShareOfJump = 0.3;

    // Where repeats are rare, this many equal values are a hole that the recorder has filled in.
    private const int EqualToBeFilled = 4;

    private readonly Holes _holes = new(sampleRate, quality);
    private readonly double[] _held = new double[MostHeld];
    private readonly long[] _heldTimes = new long[MostHeld];
    private SampleTexture _texture = new();
    private Rail _top;

    // It is given the samples with their signs changed.
    private Rail _bottom;
    private int _heldCount;

    // The latest value, how many samples in a row have had it, and the time of the first of those. The value is NaN after a gap.
    private double _last = double.NaN;
    private long _run;
    private long _runStart;
    private bool _isFlat;

    /// <summary>Screens samples that continue the earlier ones, and gives them to the detectors.</summary>
    public void Take(SampleTimes times, ReadOnlySpan<double> samples)
    {
        int done = 0;
        while (done < samples.Length)
        {
            int plain = TakePlain(times.From(done), samples[done..]);
            if (plain > 0)
            {
                var run = new SampleRun(times.From(done), samples.Slice(done, plain));
                output.Hear(received: run, screened: run);
                done += plain;
            }

            if (done < samples.Length)
            {
                output.Hear(received: new SampleRun(times.From(done), samples.Slice(done, 1)), screened: default);
                Screen(times[done], samples[done]);
                done++;
            }
        }
    }

    /// <summary>Samples are missing from this time on.</summary>
    public void OpenHole(long time)
    {
        if (!_holes.IsOpen)
        {
            Interrupt();
            _holes.Open(time);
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

        // A flat stream keeps its value, so that it is still known to be flat after the gap.
        if (!_isFlat)
        {
            _last = double.NaN;
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Values<double>(_held);
        archive.Values<long>(_heldTimes);
        archive.Count(ref _heldCount, MostHeld - 1);
        archive.Require(Array.TrueForAll(_held, IsPresent), "a suspect sample");
        _texture.Transfer(archive);
        _top.Transfer(archive);
        _bottom.Transfer(archive);
        archive.Value(ref _last);
        archive.Value(ref _run);
        archive.Value(ref _runStart);
        archive.Value(ref _isFlat);
        _holes.Transfer(archive);
    }

    /// <summary>False for NaN and for absurdly large values.</summary>
    private static bool IsPresent(double x) => Math.Abs(x) < SampleRun.LargestValue;

    /// <summary>Whether a sample may be a spike, or the start of a hole that was filled with zeros or with the last value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsSuspect(double x, double last, in SampleTexture texture) =>
        Math.Abs(x - last) > SpikeSteps * texture.UsualStep || ((x == last || x == 0) && texture.RepeatsAreRare);

    /// <summary>
    /// Takes the leading samples that <see cref="Screen"/> would pass on at once, with no mark and nothing to announce, and returns
    /// their number. The arithmetic is the same, but on local copies that stay in registers, which inlining would prevent.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int TakePlain(SampleTimes times, ReadOnlySpan<double> samples)
    {
        if (_holes.IsOpen || _heldCount > 0 || _isFlat || double.IsNaN(_last))
        {
            return 0;
        }

        int railsRemembered = Math.Min(_top.Remembered, _bottom.Remembered);
        int most = Math.Min(railsRemembered, quality.SoundSamplesBeforeClearing(sampleRate));
        samples = samples[..Math.Min(samples.Length, most)];

        var texture = _texture;
        double last = _last;
        long run = _run;
        double top = _top.Level;
        double bottom = -_bottom.Level;
        int count = 0;
        for (; count < samples.Length; count++)
        {
            double x = samples[count];
            bool isBetweenRails = x < top && x > bottom;
            if (!isBetweenRails || IsSuspect(x, last, texture) || (x == last && run + 1 >= texture.FlatRun))
            {
                break;
            }

            if (x != last)
            {
                texture.AddRun(run);
                run = 0;
            }

            texture.AddStep(Math.Abs(x - last));
            last = x;
            run++;
        }

        if (count > 0 && run <= count)
        {
            _runStart = times[count - (int)run];
        }

        _texture = texture;
        _last = last;
        _run = run;
        _top.StayBelow(count);
        _bottom.StayBelow(count);
        quality.CountSound(count);
        return count;
    }

    private void Screen(long time, double x)
    {
        if (!IsPresent(x))
        {
            OpenHole(time);
            return;
        }

        if (_holes.IsOpen)
        {
            _holes.Close(time);
        }

        if (_heldCount == 0 && (_isFlat || !IsSuspect(x, _last, _texture)))
        {
            Pass(time, x);
            return;
        }

        _held[_heldCount] = x;
        _heldTimes[_heldCount] = time;
        _heldCount++;
        JudgeSuspect();
    }

    /// <summary>Decides what the first held sample is, if the samples behind it are enough to tell.</summary>
    private void JudgeSuspect()
    {
        double suspect = _held[0];
        double jump = Math.Abs(suspect - _last);

        // Recorders fill holes with zeros or with the last value. A value that is held at a rail is clipping instead.
        bool isAtRail = _top.IsAt(suspect) || _bottom.IsAt(-suspect);
        bool mayBeFilled = suspect == 0 || (suspect == _last && !isAtRail);
        bool mayBeSpike = jump > SpikeSteps * _texture.UsualStep;
        double previous = _last;
        for (int i = 1; i < _heldCount; i++)
        {
            mayBeFilled &= _held[i] == suspect;
            mayBeSpike &= Math.Abs(_held[i] - previous) < CalmShareOfJump * jump;
            previous = _held[i];
        }

        if (mayBeFilled && _heldCount == EqualToBeFilled)
        {
            _last = suspect;
            _run = EqualToBeFilled;
            _runStart = _heldTimes[0];
            _heldCount = 0;
            BecomeFlat(_heldTimes[EqualToBeFilled - 1]);
        }
        else if (mayBeSpike && _heldCount == MostHeld)
        {
            LeaveOutSpike(Math.Min(jump / _texture.UsualStep, SampleRun.LargestValue));
            ScreenSamplesBehindSuspect();
        }
        else if (!mayBeFilled && !mayBeSpike)
        {
            Pass(_heldTimes[0], suspect);
            ScreenSamplesBehindSuspect();
        }
    }

    private void LeaveOutSpike(double steps)
    {
        quality.ReportSpike(_heldTimes[0], _heldTimes[^1], steps, SpikeSteps);
        output.Break();
    }

    /// <summary>Screens the other held samples from the start, because another fault may begin with any of them.</summary>
    private void ScreenSamplesBehindSuspect()
    {
        Span<double> values = stackalloc double[MostHeld];
        Span<long> times = stackalloc long[MostHeld];
        _held.CopyTo(values);
        _heldTimes.CopyTo(times);
        int count = _heldCount;
        _heldCount = 0;
        for (int i = 1; i < count; i++)
        {
            Screen(times[i], values[i]);
        }
    }

    /// <summary>Gives the detectors a sample that is no spike, unless it belongs to a flat stretch.</summary>
    private void Pass(long time, double x)
    {
        // The rise is NaN where it is unknown: after a gap, and at the end of a flat stretch.
        double rise = x - _last;
        if (rise == 0)
        {
            _run++;
            if (_isFlat || _run >= _texture.FlatRun)
            {
                BecomeFlat(time);
                return;
            }
        }
        else
        {
            if (_isFlat)
            {
                rise = double.NaN;
            }

            BeginRun(time, x);
        }

        if (!double.IsNaN(rise))
        {
            _texture.AddStep(Math.Abs(rise));
        }

        bool isClipped = CheckClipping(time, x, rise);
        quality.CountSound(time, sampleRate);
        var sample = new SampleRun(new SampleTimes(time, index: 0, sampleRate), new ReadOnlySpan<double>(in x));
        output.Hear(received: default, screened: sample, isClipped);
    }

    private void BeginRun(long time, double x)
    {
        _texture.AddRun(_run);
        _last = x;
        _run = 1;
        _runStart = time;
        _isFlat = false;
    }

    private bool CheckClipping(long time, double x, double rise)
    {
        bool isClippedAtTop = _top.Step(x, rise, _texture.CoarseStep);
        bool isClippedAtBottom = _bottom.Step(-x, -rise, _texture.CoarseStep);
        bool isClipped = isClippedAtTop || isClippedAtBottom;
        if (isClipped && quality.IsNews(QualityFault.Clipped))
        {
            const string Summary = "The signal is clipped: amplitudes are too small, and the bispectrum is not judged while this lasts.";
            quality.Announce(QualityFault.Clipped, _runStart, time, Rail.HitsToClip, Rail.HitsToClip, Summary);
        }

        return isClipped;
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
}
