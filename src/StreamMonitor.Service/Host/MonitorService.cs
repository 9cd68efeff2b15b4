using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Metadata;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Host;

/// <summary>
/// A daemon on its own. It joins sources, workers, hooks and the store, and stops them in that order, so that what was read is judged
/// and delivered.
/// </summary>
internal sealed partial class MonitorService(
    MonitorSettings settings,
    bool once,
    AlarmFeed feed,
    TimeProvider clock,
    IHostApplicationLifetime lifetime,
    ILoggerFactory loggers) : BackgroundService, IMonitor
{
    private readonly ILogger _logger = loggers.CreateLogger("StreamMonitor");
    private Dispatcher? _dispatcher;
    private Intake? _intake;

    /// <summary>Whether every input was read, and every alarm stored and delivered.</summary>
    public bool LostNothing { get; private set; }

    public bool IsReady { get; private set; }

    public Intake Intake => _intake ?? throw new InvalidOperationException("The daemon has not started.");

    /// <summary>Null until the store is open.</summary>
    public Ledger? Ledger { get; private set; }

    private IntakeMonitor IntakeMonitor => new(Intake);

    public NodeStatus Own() => IntakeMonitor.Status() with { Hooks = _dispatcher?.Status() ?? [] };

    public Task<MonitorStatus> StatusAsync() => Task.FromResult(MonitorStatus.Of(Own()));

    public Task<StreamPage> StreamsAsync(StreamQuery query)
    {
        var page = IntakeMonitor.Streams(query);
        return Task.FromResult(IntakeMonitor.WithSparklines(page));
    }

    public Task<StreamDetail?> StreamAsync(string id) => IntakeMonitor.StreamAsync(id);

    public Task<StreamStates?> StatesAsync(string id) => IntakeMonitor.StatesAsync(id);

    public Task<List<Alarm>> OrphansAsync(List<Alarm> open)
    {
        var orphans = open.FindAll(alarm => !IntakeMonitor.HasStream(alarm.Stream));
        return Task.FromResult(orphans);
    }

    public async Task<Progress> ProgressAsync() => ChannelReach.ToProgress(await IntakeMonitor.ReachesAsync());

    public Task<IngestOutcome> IngestAsync(List<SampleBlock> blocks) => IntakeMonitor.IngestAsync(blocks);

    public void RefuseIngest(string what) => IntakeMonitor.RefuseIngest(what);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var claim = settings.Database.Claim(shared: false, stoppingToken);
        await using var connection = settings.Database.Open();
        var lease = settings.Database.IsServer ? Lease.Take(connection, "daemon") : null;
        using var ledger = new Ledger(connection, clock, _logger, lease);
        Ledger = ledger;

        // The stored metadata of the station services is in force before any alarm or stream is restored.
        using var live = new LiveSettings(settings, hooks => _dispatcher?.Use(hooks), clock, _logger);
        await using var stations = new StationUpdates(settings.StationQueries, settings.Database, live.UseFetched, clock, _logger);
        await stations.StartAsync(stoppingToken);

        using var alarmLog = new AlarmLog(loggers).Follow(feed);
        using var dispatcher = new Dispatcher(ledger, settings.Networks, () => live.Profiles, feed, _logger);
        _dispatcher = dispatcher;

        var wholeSources = settings.Sources.Select(source => (source, Shard.Whole));
        _intake = new Intake(wholeSources, settings.Pipeline, () => live.Profiles, ledger, dispatcher, _logger, once);

        await using var server = await WebServer.StartAsync(settings, this, feed, clock, loggers, once, stoppingToken);
        ledger.EnterBeforeStart(entry => dispatcher.Start(entry, live.Hooks));
        var storing = Task.Run(() => ledger.RunAsync(settings.Retention), CancellationToken.None);
        var working = Intake.Workers.RunAsync();
        await MonitorAsync(ledger, dispatcher, storing, working, stoppingToken);

        // The sources have stopped. Each later part stops only when the one before it has handed over all that it had.
        live.Dispose();
        Intake.Workers.Complete();
        await working;
        var progress = ChannelReach.ToProgress(IntakeMonitor.LastReaches());
        ledger.Enter(entry => dispatcher.Advance(entry, progress, isLast: true));
        bool deliveredAll = await dispatcher.DrainAsync(stoppingToken);
        ledger.Complete();
        await storing;

        LostNothing = deliveredAll && Intake.Sources.All(HasLostNothing);
        ThrowIfStoreFailed(ledger);
        LogStopped();
        lifetime.StopApplication();
    }

    private static bool HasLostNothing(SourceLink link) => link is { BadInputs: 0, DroppedSamples: 0, Fault: null };

    /// <summary>Plays the sources until a stop or the loss of the lease, or with <c>once</c> until they have finished.</summary>
    private async Task MonitorAsync(Ledger ledger, Dispatcher dispatcher, Task storing, Task working, CancellationToken stop)
    {
        using var finished = CancellationTokenSource.CreateLinkedTokenSource(stop, ledger.LeaseLost);
        var storedSources = Intake.Sources.Where(link => link.IsStored).Select(link => link.Name);
        var cleanup = new OrphanCleanup(ledger, dispatcher, _ => storedSources, OrphansAsync);
        var supervising = Supervisor.RunAsync(Intake.PulseAsync, clock, finished.Token);
        var cleaning = cleanup.RunAsync(finished.Token);
        var watching = new NetworkWatch(ledger, dispatcher, ProgressAsync).RunAsync(finished.Token);
        IsReady = true;
        LogStarted(Intake.Sources.Count, Environment.ProcessorCount, settings.Hooks.Count, settings.Database.Name);

        // The ledger and the workers end early only by a fault of this program, which must stop the daemon and not hang it.
        var firstEnded = await Task.WhenAny(Intake.RunAsync(LogIdle, finished.Token), storing, working);
        IsReady = false;
        await finished.CancelAsync();
        if (!firstEnded.IsCompletedSuccessfully)
        {
            Intake.Workers.Complete();
            ledger.Complete();
        }

        await firstEnded;
        await Task.WhenAll(supervising, cleaning, watching);
    }

    private void ThrowIfStoreFailed(Ledger ledger)
    {
        string? fault = ledger.LeaseLost.IsCancellationRequested ? "another daemon has taken it over" : ledger.Fault;
        if (fault is not null)
        {
            throw new IOException($"{settings.Database.Name}: {fault}");
        }
    }

    [LoggerMessage(
        LogLevel.Information, "Monitoring {Sources} source(s) on {Workers} worker(s), with {Hooks} hook(s); the state is in {State}")]
    private partial void LogStarted(int sources, int workers, int hooks, string state);

    [LoggerMessage(LogLevel.Information, "All sources have finished; Ctrl+C or SIGTERM stops the daemon")]
    private partial void LogIdle();

    [LoggerMessage(LogLevel.Information, "Stopped")]
    private partial void LogStopped();
}
