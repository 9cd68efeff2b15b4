using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Service.Web;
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

    /// <summary>Whether every input was read, and every alarm stored and delivered.</summary>
    public bool LostNothing { get; private set; }

    public bool IsReady { get; private set; }

    public Intake Intake { get => field ?? throw new InvalidOperationException("The daemon has not started."); private set; }

    public Ledger? Ledger { get; private set; }

    public NodeStatus Own() => Intake.Status() with { Hooks = _dispatcher?.Status() ?? [] };

    public Task<MonitorStatus> StatusAsync() => Task.FromResult(MonitorStatus.Of(Own()));

    public Task<StreamPage> StreamsAsync(StreamQuery query) => Task.FromResult(Intake.WithSparklines(Intake.Streams(query)));

    public Task<StreamDetail?> StreamAsync(string id) => Intake.StreamAsync(id);

    public Task<List<Alarm>> OrphansAsync(List<Alarm> open) => Task.FromResult(open.FindAll(a => Intake.Workers.Get(a.Stream) is null));

    public Task<IngestOutcome> IngestAsync(List<SampleBlock> blocks) => Intake.IngestAsync(blocks);

    public void RefuseIngest(string what) => Intake.Http?.Refuse(what);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var exclusive = settings.Database.Claim(shared: false, stoppingToken);
        await using var connection = settings.Database.Open();
        using var ledger =
            Ledger = new Ledger(connection, clock, _logger, settings.Database.IsServer ? Lease.Take(connection, "daemon") : null);
        using var logging = new AlarmLog(loggers).Follow(feed);
        using var dispatcher = _dispatcher = new Dispatcher(ledger, settings.Networks, feed, _logger);
        using var live = new LiveSettings(settings, dispatcher.Use, clock, _logger);
        var intake = Intake = new Intake(settings.Sources.Select(source => (source, Shard.Whole)), live, ledger, dispatcher, _logger, once);

        await using var server = await WebServer.StartAsync(settings, this, feed, clock, loggers, once, stoppingToken);
        dispatcher.Start(settings.Hooks);
        var (storing, working) = (Task.Run(() => ledger.RunAsync(settings.Retention), CancellationToken.None), intake.Workers.RunAsync());
        using var finished = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken, ledger.LeaseLost);
        var stored = intake.Sources.Where(link => link.IsStored).Select(link => link.Name);
        var chores = Task.WhenAll(
            Supervisor.RunAsync(intake.PulseAsync, clock, finished.Token),
            Leftovers.SweepAsync(ledger, dispatcher, _ => stored, this, finished.Token));
        IsReady = true;
        LogStarted(intake.Sources.Count, Environment.ProcessorCount, settings.Hooks.Count, settings.Database.Name);

        // The ledger and the workers end early only by a fault of this program, which must stop the daemon and not hang it.
        var firstEnded = await Task.WhenAny(PlayAsync(finished.Token), storing, working);
        IsReady = false;
        await finished.CancelAsync();
        if (!firstEnded.IsCompletedSuccessfully)
        {
            intake.Workers.Complete();
            ledger.Complete();
        }

        await firstEnded;
        await chores;
        live.Dispose();
        intake.Workers.Complete();
        await working;
        bool delivered = await dispatcher.DrainAsync(stoppingToken);
        ledger.Complete();
        await storing;
        LostNothing = delivered && intake.Sources.All(s => s is { BadInputs: 0, DroppedSamples: 0, Fault: null });
        if ((ledger.LeaseLost.IsCancellationRequested ? "another daemon has taken it over" : ledger.Fault) is { } fault)
        {
            throw new IOException($"{settings.Database.Name}: {fault}");
        }

        LogStopped();
        lifetime.StopApplication();
    }

    private async Task PlayAsync(CancellationToken stop)
    {
        await Intake.PlayAsync(stop);
        if (!once && !stop.IsCancellationRequested)
        {
            LogIdle();
            await clock.UntilAsync(stop);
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
