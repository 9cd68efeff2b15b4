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
/// <param name="sampleRate">The rate of the innovations.</param>
/// <param name="calmPower">A frame is calm below this power, in units of the background.</param>
internal sealed class Coda(double sampleRate, double calmPower)
{
    // The mean of a calm frame is below this, in units of the background.
    private const double CalmMean = 0.5;

    // An event has died away after calm frames for a quarter of its length, within these limits. A loud frame takes back two of them.
    private const int LoudFramesPerCalm = 4;
    private const int LeastCalmFrames = 2;
    private const int MostCalmFrames = 30;
    private const int CalmFramesTakenBack = 2;

    // The level has changed for good when the powers of two spans in a row lie within this ratio, or after so many spans.
    private const double SettledRatio = 1.3;
    private const int MostSpans = 30;

    // An event has faded when its amplitude is this many times below its peak. In its first frames it has not, because an arrival that
    // follows an early lull is more likely the same event's S wave.
    private const double FadedRatio = 10;
    private const int LeastFramesToFade = 20;

    // A frame whose amplitude is this many times below the peak is past the strongest waves.
    private const double WaningRatio = 3;

    // Until it has faded, a new event must stand out from this many times the peak. In its first frames none can.
    private const double LaterPhaseRatio = 4;
    private const int BeginningFrames = 2;

    // An update is worth sending at ten times the amplitude.
    private const double GrownPowerRatio = 100;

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
    private bool _isWaning;
    private bool _hasPeakedLate;
    private double _evidence;
    private double _peakEvidence;

    /// <summary>The largest root mean square of a frame, in units of the background.</summary>
    public double PeakAmplitude => Math.Sqrt(_peakPower);

    /// <summary>
    /// The amplitude that a new event must stand out from, or 0 while this one is still beginning. Once this one has faded
    /// to a tenth of its peak, that is its coda. Until then it is well above the peak, which later phases may exceed.
    /// </summary>
    public double Bar
    {
        get
        {
            if (_hasFaded)
            {
                return _amplitude;
            }

            return _frames >= BeginningFrames ? LaterPhaseRatio * PeakAmplitude : 0;
        }
    }

    /// <summary>Whether the event has fallen to a tenth of its peak, late enough for its S wave to have passed.</summary>
    public bool HasFaded => _hasFaded;

    /// <summary>Whether the latest frame was calm or well below the peak.</summary>
    public bool IsWaning => _isWaning;

    /// <summary>Whether the S wave has probably come, because the event is old enough or a later phase has exceeded its start.</summary>
    public bool IsPastFirstPhase => _hasPeakedLate || _frames >= LeastFramesToFade;

    /// <summary>The highest that the CUSUM against the background has been.</summary>
    public double PeakEvidence => _peakEvidence;

    /// <summary>Begins to follow an event, given its power and its CUSUM when it was raised.</summary>
    public void Start(double power, double evidence)
    {
        StartFrame();
        _frames = 0;
        _calmFrames = 0;
        _spanPower = 0;
        _previousSpanPower = 0;
        _peakPower = power;
        _reportedPower = power;
        _amplitude = Math.Sqrt(power);
        _hasFaded = false;
        _isWaning = false;
        _hasPeakedLate = false;
        _evidence = evidence;
        _peakEvidence = evidence;
    }

    /// <summary>Takes the standardised innovations of one time.</summary>
    public CodaTurn Step(JointInnovation innovation)
    {
        _evidence = double.MaxNative(0, _evidence + innovation.Evidence);
        _peakEvidence = double.MaxNative(_peakEvidence, _evidence);
        _frameSum += innovation.Vertical;
        _frameSquares += innovation.Power;
        _inFrame++;
        if (_inFrame < _frame)
        {
            return CodaTurn.None;
        }

        AddFrame(power: _frameSquares / _frame, mean: _frameSum / _frame);
        StartFrame();
        return JudgeFrames();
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
        if (archive.Version > 1)
        {
            archive.Value(ref _isWaning);
            archive.Value(ref _hasPeakedLate);
        }

        // Innovations are divided by these.
        archive.Require(_peakPower is 0 or >= 1e-40 && _amplitude is 0 or >= 1e-20, "the size of an event");
    }

    private void StartFrame()
    {
        _inFrame = 0;
        _frameSum = 0;
        _frameSquares = 0;
    }

    private void AddFrame(double power, double mean)
    {
        _frames++;
        _hasPeakedLate |= _frames > BeginningFrames && power > _peakPower;
        _peakPower = Math.Max(_peakPower, power);
        _isWaning = power < Math.Max(calmPower, _peakPower / (WaningRatio * WaningRatio));
        _spanPower += power;

        // A geometric mean, with a quarter of the weight on this frame's amplitude, follows a decay of several decades closely.
        _amplitude = Math.Pow(_amplitude, 0.75) * Math.Pow(Math.Max(1, power), 0.125);
        if (_frames >= LeastFramesToFade && _amplitude < PeakAmplitude / FadedRatio)
        {
            _hasFaded = true;
        }

        bool isCalm = power < calmPower && Math.Abs(mean) < CalmMean;
        _calmFrames = isCalm ? _calmFrames + 1 : Math.Max(0, _calmFrames - CalmFramesTakenBack);
    }

    private CodaTurn JudgeFrames()
    {
        // The longer an event has lasted, the longer the lulls in its coda.
        int calmFramesNeeded = Math.Clamp((_frames - _calmFrames) / LoudFramesPerCalm, LeastCalmFrames, MostCalmFrames);
        if (_calmFrames >= calmFramesNeeded)
        {
            return CodaTurn.DiedAway;
        }

        if (_frames % _framesPerSpan == 0)
        {
            bool isSteady = _spanPower < SettledRatio * _previousSpanPower && _previousSpanPower < SettledRatio * _spanPower;
            _previousSpanPower = _spanPower;
            _spanPower = 0;
            return isSteady || _frames >= MostSpans * _framesPerSpan ? CodaTurn.Settled : CodaTurn.NewSpan;
        }

        if (_peakPower > GrownPowerRatio * _reportedPower)
        {
            _reportedPower = _peakPower;
            return CodaTurn.Grown;
        }

        return CodaTurn.None;
    }
}
