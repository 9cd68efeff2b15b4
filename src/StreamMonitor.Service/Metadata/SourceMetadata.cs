using System.Data.Common;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Metadata;

/// <summary>Keeps the answer of one source's station service fresh, and keeps the last good one in the store.</summary>
/// <param name="query">What to ask, and where.</param>
/// <param name="database">It is used through connections of its own, so that a large answer is never queued before an alarm.</param>
/// <param name="changed">Called when <see cref="Inventory"/> has changed.</param>
/// <param name="clock">For the waits.</param>
/// <param name="logger">For changes and faults.</param>
internal sealed partial class SourceMetadata(StationQuery query, Database database, Action changed, TimeProvider clock, ILogger logger)
{
    private static readonly TimeSpan RefreshInterval = TimeSpan.FromDays(1);

    // The wait after a failed fetch doubles from the first of these to the second.
    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromHours(1);

    // How soon a node takes up what another has fetched, and how soon a failed write is tried again.
    private static readonly TimeSpan StoreInterval = TimeSpan.FromSeconds(10);

    private readonly TaskCompletionSource _settled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile StationAnswer? _answer;
    private bool _isUnsaved;
    private bool _hasStoreFailed;

    public Inventory Inventory => _answer?.Inventory ?? Inventory.Empty;

    /// <summary>Completes when there is an answer to the present question, or the first attempt to get one has failed.</summary>
    public Task Settled => _settled.Task;

    /// <summary>Takes up the stored answer. One to an earlier question is still better than none.</summary>
    public void Restore()
    {
        UseStore(store =>
        {
            if (store.StationAnswer(query.Source, known: _answer?.Fetched ?? long.MinValue) is not { } stored)
            {
                return;
            }

            // While the settings of a cluster are being changed, its nodes ask different questions, and each keeps to its own.
            if (_answer is null || stored.Question == query.Identity)
            {
                Use(stored, "the store");
            }
        });
    }

    /// <summary>Fetches at once and then daily, until the stop.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        var retry = FirstRetry;
        while (!stop.IsCancellationRequested)
        {
            var began = clock.GetUtcNow();
            bool hasFetched = await TryFetchAsync(retry, stop);
            var due = hasFetched ? began + RefreshInterval : clock.GetUtcNow() + retry;
            retry = hasFetched ? FirstRetry : TimeSpan.FromTicks(Math.Min(2 * retry.Ticks, LongestRetry.Ticks));
            _settled.TrySetResult();
            await FollowStoreAsync(due, stop);
        }
    }

    private async Task<bool> TryFetchAsync(TimeSpan retry, CancellationToken stop)
    {
        try
        {
            var inventory = await new StationService(query, clock).FetchAsync(stop);
            var answer = new StationAnswer(query.Identity, clock.DataTimeNow(), inventory);

            // It is stored before it is used, so that a daemon which is killed goes on with the metadata that it had.
            Save(answer);
            Use(answer, $"the station service at {query.Url.Host}");
            return true;
        }
        catch (Exception error)
        {
            // No fault of the service, however strange, may end the updates or the daemon.
            if (!stop.IsCancellationRequested)
            {
                LogFailed(query.Source, error.Message, _answer is null ? "without it" : "with the last good answer", retry.TotalSeconds);
            }

            return false;
        }
    }

    /// <summary>Waits until a time. Meanwhile a failed write is made up for, and the answers of other nodes are taken up.</summary>
    private async Task FollowStoreAsync(DateTimeOffset until, CancellationToken stop)
    {
        while (clock.GetUtcNow() < until && !stop.IsCancellationRequested)
        {
            await clock.PauseAsync(StoreInterval, stop);
            if (_isUnsaved && _answer is { } answer)
            {
                Save(answer);
            }
            else if (database.IsServer && !stop.IsCancellationRequested)
            {
                Restore();
            }
        }
    }

    private void Save(StationAnswer answer) => _isUnsaved = !UseStore(store => store.SaveStationAnswer(query.Source, answer));

    private void Use(StationAnswer answer, string origin)
    {
        bool isNew = !answer.Inventory.IsLike(Inventory);
        _answer = answer;
        if (isNew)
        {
            changed();
            string contents = answer.Inventory.Describe();
            LogUsed(query.Source, origin, contents);
        }

        if (answer.Question == query.Identity)
        {
            _settled.TrySetResult();
        }
    }

    /// <summary>False if the store failed, which is logged once until it works again.</summary>
    private bool UseStore(Action<AlarmStore> use)
    {
        if (!database.IsDurable)
        {
            return true;
        }

        try
        {
            using var store = new AlarmStore(database.Connect());
            use(store);
            _hasStoreFailed = false;
        }
        catch (Exception error) when (error is DbException or JsonException or IOException or TimeoutException)
        {
            if (!_hasStoreFailed)
            {
                LogStoreFailed(query.Source, error.Message);
            }

            _hasStoreFailed = true;
        }

        return !_hasStoreFailed;
    }

    [LoggerMessage(LogLevel.Information, "Source {Source}: metadata from {Origin} is now in use, with {Contents}")]
    private partial void LogUsed(string source, string origin, string contents);

    [LoggerMessage(LogLevel.Warning, "Source {Source}: {Cause}. Monitoring goes on {How}, and the service is asked again in {Seconds} s")]
    private partial void LogFailed(string source, string cause, string how, double seconds);

    [LoggerMessage(LogLevel.Warning, "Source {Source}: its station metadata cannot be read from the store or written to it: {Cause}")]
    private partial void LogStoreFailed(string source, string cause);
}
