using StreamMonitor.Engine.Conditioning;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Lowers the rate of a stream with no high-pass filter. It uses the resampler that model sets use, so states that are exported as a
/// set fit the stream that they were learnt from.
/// </summary>
internal sealed class Decimator(ConditioningSettings settings)
{
    private readonly Resampler _resampler = new(settings.Decimation);
    private bool _hasLast;
    private bool _isBroken;
    private double _last;
    private long _lastTime;

    /// <summary>How far an output lies behind the sample that brings it out, in nanoseconds.</summary>
    public long Delay { get; } = (long)Math.Min(Resampler.Reach(settings.Decimation) / settings.InputRate * DataTime.Second, 1e18);

    /// <summary>The next sample follows a gap.</summary>
    public void Break() => _isBroken = true;

    /// <summary>Prepares for a run of samples.</summary>
    /// <returns>The outputs that fall into a short gap before the run. Null after a longer gap, which the outputs then have too.</returns>
    public double[]? Begin(in SampleRun run)
    {
        double[]? bridge = _isBroken ? Bridge(run.Times[0], run.Channel(0)[0]) : [];
        _isBroken = false;
        _hasLast = true;
        _last = run.Channel(0)[^1];
        _lastTime = run.Times[run.Length - 1];
        return bridge;
    }

    /// <summary>Takes a sample of the run, and says whether it yields an output.</summary>
    public bool Step(double sample, out double output) => _resampler.Step(sample, out output);

    public void Transfer(StateArchive archive)
    {
        _resampler.Transfer(archive);
        archive.Value(ref _hasLast);
        archive.Value(ref _isBroken);
        archive.Value(ref _last);
        archive.Value(ref _lastTime);
        archive.Require(Math.Abs(_last) < SampleRun.LargestValue, "the last sample");
    }

    private double[]? Bridge(long time, double next)
    {
        double missing = settings.MissingBetween(_lastTime, time);
        if (!_hasLast || !ConditioningSettings.IsBridged(missing))
        {
            _resampler.Reset();
            return null;
        }

        var outputs = new List<double>();
        for (int i = 1; i <= missing; i++)
        {
            if (_resampler.Step(double.Lerp(_last, next, i / (missing + 1)), out double output))
            {
                outputs.Add(output);
            }
        }

        return [.. outputs];
    }
}
