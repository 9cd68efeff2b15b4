using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>A CUSUM with one step for each hop. A step counts for ±1 at most, so the sum never exceeds the hops that support it.</summary>
internal sealed class HopCusum
{
    private double _sum;
    private long _hops;
    private long _onset;

    public double Sum => _sum;

    /// <summary>How many hops have come since the sum last stood at zero.</summary>
    public long Hops => _hops;

    /// <summary>The start of the first of those hops.</summary>
    public long Onset => _onset;

    /// <param name="evidence">The step, before it is limited.</param>
    /// <param name="hopStart">The time of the hop's first sample.</param>
    /// <param name="ceiling">The sum stops here, so that it is soon back at zero after a long excursion.</param>
    public void Step(double evidence, long hopStart, double ceiling)
    {
        if (_sum == 0)
        {
            _onset = hopStart;
        }

        _sum = Math.Clamp(_sum + Math.Clamp(evidence, -1, 1), 0, ceiling);
        _hops = _sum == 0 ? 0 : _hops + 1;
    }

    public void Reset()
    {
        _sum = 0;
        _hops = 0;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Finite(ref _sum);
        archive.Total(ref _hops);
        archive.Value(ref _onset);
        archive.Require(_sum >= 0, "a sum over hops");
    }
}
