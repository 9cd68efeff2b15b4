using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

internal enum CodaTurn
{
    None,

    /// <summary>Ten times the amplitude that was last reported.</summary>
    Grown,

    /// <summary>A span has ended with the level still changing.</summary>
    NewSpan,
    DiedAway,

    /// <summary>The level has changed for good.</summary>
    Settled,
}

/// <summary>Follows the innovations of an open event, under the frozen background, to its end.</summary>
internal sealed class Coda(double sampleRate)
{
    // Powers and means are those of a frame, in units of the background.
    private const double CalmPower = 2;
    private const double CalmMean = 0.5;
    private const double SettledRatio = 1.3;
    private const int MostSpans = 30;

    // Sooner than this, an arrival that follows a lull is more likely the same event's S wave.
    private const int LeastFramesToFade = 20;

    // A frame is a second, and a span a minute. Slow streams need longer frames, and get fewer to a span.
    private readonly int _frame = (int)Math.Clamp(sampleRate, 20, 1e7);
    private readonly int _framesPerSpan = (int)Math.Clamp(3 * sampleRate, 15, 60);
    private int _inFrame;
    private double _frameSum;
    private double _frameSquares;
    private int _frames;
    private int _calmFrames;
    private double _spanPower;
    private double _previousSpanPower;
    private double _peakPower;
    private double _reportedPower;
    private double _amplitude;
    private bool _hasFaded;
    private double _evidence;
    private double _peakEvidence;

    /// <summary>The largest root mean square of a frame, in units of the background.</summary>
    public double PeakAmplitude => Math.Sqrt(_peakPower);

    /// <summary>
    /// The amplitude that a new event must stand out from, or 0 while this one is still beginning. Once this one has faded
    /// to a tenth of its peak, that is its coda. Until then it is well above the peak, which later phases may exceed.
    /// </summary>
    public double Bar => _hasFaded ? _amplitude : _frames >= 2 ? 4 * PeakAmplitude : 0;

    /// <summary>The highest that the CUSUM against the background has been.</summary>
    public double PeakEvidence => _peakEvidence;

    public void Start(double power, double evidence)
    {
        (_amplitude, _hasFaded, _evidence, _peakEvidence) = (Math.Sqrt(power), false, evidence, evidence);
        (_inFrame, _frameSum, _frameSquares, _frames, _calmFrames, _spanPower, _previousSpanPower) = (0, 0, 0, 0, 0, 0, 0);
        _peakPower = _reportedPower = power;
    }

    public CodaTurn Step(double z)
    {
        _evidence = double.MaxNative(0, _evidence + OnsetCusum.Louder.Evidence(z * z));
        _peakEvidence = double.MaxNative(_peakEvidence, _evidence);
        _frameSum += z;
        _frameSquares += z * z;
        if (++_inFrame < _frame)
        {
            return CodaTurn.None;
        }

        (double power, double mean) = (_frameSquares / _frame, _frameSum / _frame);
        (_inFrame, _frameSum, _frameSquares) = (0, 0, 0);
        _frames++;
        _peakPower = Math.Max(_peakPower, power);
        _spanPower += power;

        // A geometric mean follows a decay of several decades without lagging far behind.
        _amplitude = Math.Pow(_amplitude, 0.75) * Math.Pow(Math.Max(1, power), 0.125);
        _hasFaded |= _frames >= LeastFramesToFade && _amplitude < PeakAmplitude / 10;

        // The longer an event has lasted, the longer the lulls in its coda.
        _calmFrames = power < CalmPower && Math.Abs(mean) < CalmMean ? _calmFrames + 1 : Math.Max(0, _calmFrames - 2);
        if (_calmFrames >= Math.Clamp((_frames - _calmFrames) / 4, 2, 30))
        {
            return CodaTurn.DiedAway;
        }

        if (_frames % _framesPerSpan == 0)
        {
            bool steady = _spanPower < SettledRatio * _previousSpanPower && _previousSpanPower < SettledRatio * _spanPower;
            (_previousSpanPower, _spanPower) = (_spanPower, 0);
            return steady || _frames >= MostSpans * _framesPerSpan ? CodaTurn.Settled : CodaTurn.NewSpan;
        }

        if (_peakPower > 100 * _reportedPower)
        {
            _reportedPower = _peakPower;
            return CodaTurn.Grown;
        }

        return CodaTurn.None;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _inFrame, _frame - 1);
        archive.Value(ref _frameSum);
        archive.Value(ref _frameSquares);
        archive.Value(ref _frames);
        archive.Value(ref _calmFrames);
        archive.Value(ref _spanPower);
        archive.Value(ref _previousSpanPower);
        archive.Value(ref _peakPower);
        archive.Value(ref _reportedPower);
        archive.Value(ref _amplitude);
        archive.Value(ref _hasFaded);
        archive.Finite(ref _evidence);
        archive.Finite(ref _peakEvidence);

        // Innovations are divided by these.
        archive.Require(_peakPower is 0 or >= 1e-40 && _amplitude is 0 or >= 1e-20, "the size of an event");
    }
}
