using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>Plays data time against the wall clock, at a multiple of real time. Speed 0 never waits.</summary>
internal sealed class Pacer(double speed, TimeProvider clock)
{
    // Recordings may lie years apart, and nobody wants to sit through that.
    private const double LongestGapSeconds = 5;

    // A block that lies this far behind what has been played shows that the clock went back, or that an earlier block had a wrong date.
    private const double ClockStepSeconds = 86_400;

    // A timer can wait for 49 days at most.
    private const double LongestWaitSeconds = 4e6;

    // The clock's timestamp at the first block, and how long after it the latest block is due.
    private long _startedAt;
    private double _dueSeconds;

    // The data time that has been reached.
    private long? _playedUntil;

    /// <summary>How long to wait before passing on a block, so that it arrives as its last sample would have.</summary>
    public TimeSpan WaitFor(SampleBlock block)
    {
        if (speed == 0)
        {
            return TimeSpan.Zero;
        }

        if (_playedUntil is null)
        {
            _startedAt = clock.GetTimestamp();
        }

        long played = _playedUntil is { } time && DataTime.SecondsBetween(block.End, time) < ClockStepSeconds ? time : block.Start;
        double gapSeconds = Math.Max(0, DataTime.SecondsBetween(played, block.Start));
        double newSeconds = Math.Max(0, DataTime.SecondsBetween(Math.Max(played, block.Start), block.End));
        _dueSeconds += Math.Min(gapSeconds / speed, LongestGapSeconds) + (newSeconds / speed);
        _playedUntil = Math.Max(played, block.End);

        double waitSeconds = _dueSeconds - clock.GetElapsedTime(_startedAt).TotalSeconds;
        return TimeSpan.FromSeconds(Math.Clamp(waitSeconds, 0, LongestWaitSeconds));
    }
}
