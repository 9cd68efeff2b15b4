using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Metadata;

/// <summary>Joins what the station services of all sources have answered into one inventory, and keeps that fresh.</summary>
internal sealed class StationUpdates : IAsyncDisposable
{
    // Time enough for a usual service, so that the first alarms have their metadata, and little enough to catch up on.
    private static readonly TimeSpan LongestFirstWait = TimeSpan.FromSeconds(10);

    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _joining = new();
    private readonly Action<Inventory> _use;
    private readonly TimeProvider _clock;
    private readonly List<SourceMetadata> _sources;
    private Task _running = Task.CompletedTask;

    /// <param name="queries">One for each source that names a station service.</param>
    /// <param name="database">A store that has been opened.</param>
    /// <param name="use">Gets the joined inventory whenever it changes, on any thread but never on two at once.</param>
    /// <param name="clock">For the waits.</param>
    /// <param name="logger">For changes and faults.</param>
    public StationUpdates(IEnumerable<StationQuery> queries, Database database, Action<Inventory> use, TimeProvider clock, ILogger logger)
    {
        _use = use;
        _clock = clock;
        _sources = [.. queries.Select(query => new SourceMetadata(query, database, Join, clock, logger))];
    }

    /// <summary>
    /// Puts the stored answers in use, and starts to fetch new ones. It waits a short while for a service whose answer is not stored.
    /// </summary>
    public async Task StartAsync(CancellationToken stop)
    {
        _sources.ForEach(source => source.Restore());
        _running = Task.WhenAll(_sources.Select(source => Task.Run(() => source.RunAsync(_stop.Token))));

        var settled = Task.WhenAll(_sources.Select(source => source.Settled));
        await settled.WaitAsync(LongestFirstWait, _clock, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running;
        _stop.Dispose();
    }

    private void Join()
    {
        lock (_joining)
        {
            _use(new Inventory([.. _sources.SelectMany(source => source.Inventory.Epochs).Distinct()]));
        }
    }
}
