using Microsoft.Extensions.Hosting.Systemd;

namespace StreamMonitor.Service.Host;

/// <summary>Keeps systemd informed. Outside systemd it does nothing.</summary>
internal static class Supervisor
{
    // So that one late sign of life does not get the daemon killed.
    private const double SignsPerWatchdogLimit = 4;

    /// <summary>Says that the daemon is ready, feeds the watchdog until the stop, and then says that it is stopping.</summary>
    /// <param name="pulse">Passes through every worker and ledger, so that a hang in any of them ends the signs of life.</param>
    /// <param name="clock">For the waits.</param>
    /// <param name="stop">Ends it.</param>
    public static async Task RunAsync(Func<Task> pulse, TimeProvider clock, CancellationToken stop)
    {
        var systemd = new SystemdNotifier();
        systemd.Notify(ServiceState.Ready);
        try
        {
            var interval = WatchdogInterval();
            while (true)
            {
                await Task.Delay(interval, clock, stop);
                await pulse().WaitAsync(stop);
                systemd.Notify(new ServiceState("WATCHDOG=1"));
            }
        }
        catch (OperationCanceledException)
        {
            systemd.Notify(ServiceState.Stopping);
        }
    }

    /// <summary>The time between two signs of life. It is infinite if systemd has no watchdog on this process.</summary>
    private static TimeSpan WatchdogInterval()
    {
        bool isWatched = long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), out long limit) && limit > 0;
        return isWatched ? TimeSpan.FromMicroseconds(limit / SignsPerWatchdogLimit) : Timeout.InfiniteTimeSpan;
    }
}
