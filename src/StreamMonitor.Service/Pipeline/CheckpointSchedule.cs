using StreamMonitor.Service.Sources;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// When a source's checkpoints are due. The first comes early, because until then a crash loses the source's position altogether.
/// The waits then grow until they reach the interval of the settings.
/// </summary>
internal sealed class CheckpointSchedule
{
    private const int Growth = 4;
    private static readonly TimeSpan FirstWait = TimeSpan.FromSeconds(10);

    private readonly TimeSpan _interval;
    private readonly Shard _shard;
    private readonly TimeProvider _clock;
    private TimeSpan _wait;
    private TimeSpan _stagger;
    private long _waitingSince;

    public CheckpointSchedule(TimeSpan interval, Shard shard, TimeProvider clock)
    {
        _interval = interval;
        _shard = shard;
        _clock = clock;
        _wait = Shorter(FirstWait, interval);
        _waitingSince = clock.GetTimestamp();
    }

    /// <summary>The time until the next checkpoint, or zero if it is overdue.</summary>
    public TimeSpan Remaining
    {
        get
        {
            var remaining = _wait + _stagger - _clock.GetElapsedTime(_waitingSince);
            return remaining > TimeSpan.Zero ? remaining : TimeSpan.Zero;
        }
    }

    /// <summary>The time over which a checkpoint spreads its snapshots, so that it ends well before the next one.</summary>
    public TimeSpan Spread => _wait / 2;

    /// <summary>Notes that a checkpoint begins now, and starts the wait for the next.</summary>
    public void Advance()
    {
        var next = Shorter(Growth * _wait, _interval);

        // Shards that started together are set apart once, as their waits reach the interval, so that they load the store in turn.
        bool reachesInterval = _wait < _interval && next == _interval;
        _stagger = reachesInterval ? _interval * _shard.Index / _shard.Count : TimeSpan.Zero;
        _wait = next;
        _waitingSince = _clock.GetTimestamp();
    }

    private static TimeSpan Shorter(TimeSpan a, TimeSpan b) => a < b ? a : b;
}
