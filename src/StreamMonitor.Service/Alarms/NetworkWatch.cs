using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Alarms;

/// <summary>Tells the dispatcher how far the streams have come, for as long as an event or a network alarm waits for that.</summary>
/// <param name="ledger">The dispatcher's ledger.</param>
/// <param name="dispatcher">Associates the events.</param>
/// <param name="askProgress">Its answer must come after the dispatcher's ledger has been given every change that it covers.</param>
internal sealed class NetworkWatch(Ledger ledger, Dispatcher dispatcher, Func<Task<Progress>> askProgress)
{
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);

    // Thousands of streams take a while to ask. The pause is this many times that while, within the limits above.
    private const int PauseFactor = 10;

    // An idle watch asks this often, so that stations without coordinates are named before they have an event.
    private static readonly TimeSpan IdleInterval = TimeSpan.FromSeconds(10);

    public async Task RunAsync(CancellationToken stop)
    {
        var clock = ledger.Clock;
        long askedAt = clock.GetTimestamp();
        while (!stop.IsCancellationRequested)
        {
            var pause = ShortestPause;
            if (dispatcher.AwaitsProgress || clock.GetElapsedTime(askedAt) >= IdleInterval)
            {
                askedAt = clock.GetTimestamp();
                await AdvanceAsync(stop);
                long ticks = PauseFactor * clock.GetElapsedTime(askedAt).Ticks;
                pause = TimeSpan.FromTicks(Math.Clamp(ticks, ShortestPause.Ticks, LongestPause.Ticks));
            }

            await clock.PauseAsync(pause, stop);
        }
    }

    private async Task AdvanceAsync(CancellationToken stop)
    {
        try
        {
            var progress = await askProgress().WaitAsync(stop);
            await ledger.WriteAsync(entry => dispatcher.Advance(entry, progress, isLast: false)).WaitAsync(stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The changes that still wait are in the store.
        }
    }
}
