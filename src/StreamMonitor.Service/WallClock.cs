namespace StreamMonitor.Service;

/// <summary>Readings of the wall clock, and waits by it.</summary>
internal static class WallClock
{
    /// <summary>The wall time in the unit of data time: nanoseconds since 1970.</summary>
    public static long DataTimeNow(this TimeProvider clock) =>
        (clock.GetUtcNow() - DateTimeOffset.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;

    /// <summary>Waits for a time. A stop ends the wait early, without an exception.</summary>
    public static async Task PauseAsync(this TimeProvider clock, TimeSpan time, CancellationToken stop) =>
        await Task.Delay(time, clock, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Runs work that must be over within a time.</summary>
    /// <exception cref="TimeoutException">It was not; the message is <paramref name="late"/> with the time.</exception>
    public static async Task<T> WithinAsync<T>(
        this TimeProvider clock, TimeSpan limit, string late, Func<CancellationToken, Task<T>> work, CancellationToken stop)
    {
        using var deadline = new CancellationTokenSource(limit, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, stop);
        try
        {
            return await work(either.Token);
        }
        catch (Exception error) when (deadline.IsCancellationRequested && !stop.IsCancellationRequested)
        {
            throw new TimeoutException($"{late} within {limit.TotalSeconds} s", error);
        }
    }
}
