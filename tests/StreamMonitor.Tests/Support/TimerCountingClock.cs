using System.Collections.Concurrent;

namespace StreamMonitor.Tests.Support;

/// <summary>The system's clock, which also knows how many of its timers have not been disposed of.</summary>
internal sealed class TimerCountingClock : TimeProvider
{
    private readonly ConcurrentDictionary<ITimer, bool> _live = new();

    public int LiveTimers => _live.Count;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new CountedTimer(base.CreateTimer(callback, state, dueTime, period), this);
        _live[timer] = true;
        return timer;
    }

    private sealed class CountedTimer(ITimer timer, TimerCountingClock clock) : ITimer
    {
        public bool Change(TimeSpan dueTime, TimeSpan period) => timer.Change(dueTime, period);

        public void Dispose()
        {
            clock._live.TryRemove(this, out _);
            timer.Dispose();
        }

        public ValueTask DisposeAsync()
        {
            clock._live.TryRemove(this, out _);
            return timer.DisposeAsync();
        }
    }
}
