using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamMonitor.Cluster.Duties;
using StreamMonitor.Cluster.Grains;
using StreamMonitor.Service;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Metadata;

namespace StreamMonitor.Cluster;

/// <summary>
/// Keeps this process in the cluster. If the others give it up for dead, it drops its work and joins again as a new node.
/// </summary>
internal sealed partial class ClusterService(MonitorSettings settings, AlarmFeed feed, TimeProvider clock, ILoggerFactory loggers)
    : BackgroundService
{
    private static readonly TimeSpan Round = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestLeave = TimeSpan.FromSeconds(30);

    private readonly ILogger _logger = loggers.CreateLogger("StreamMonitor");

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Silo.Check(settings.Cluster!);
        using var claim = settings.Database.Claim(shared: true, stoppingToken);
        settings.Database.Open().Dispose();
        using var logging = new AlarmLog(loggers).Follow(feed);
        using var node = new Node(settings, feed, clock, _logger);
        await using var stations = new StationUpdates(settings.StationQueries, settings.Database, node.Settings.UseFetched, clock, _logger);
        await stations.StartAsync(stoppingToken);
        var monitor = new ClusterMonitor(node);
        await using var server = await WebServer.StartAsync(settings, monitor, feed, clock, loggers, once: false, stoppingToken);
        var supervising = Supervisor.RunAsync(node.PulseAsync, clock, stoppingToken);
        while (!stoppingToken.IsCancellationRequested)
        {
            await TakePartAsync(node, stoppingToken);
            await clock.PauseAsync(Round, stoppingToken);
        }

        await supervising;
        LogStopped();
    }

    private async Task TakePartAsync(Node node, CancellationToken stop)
    {
        using var expelled = new CancellationTokenSource();
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, expelled.Token);
        var silo = Silo.Build(settings.Cluster!, node, loggers, () => _ = expelled.CancelAsync());
        try
        {
            await silo.StartAsync(either.Token).WaitAsync(either.Token);
            node.Silo = silo.Services;
            Report(node, null);
            await Task.WhenAll(WatchRedisAsync(node, silo.Services, either.Token), NudgeAsync(node, silo.Services, either.Token));
        }
        catch (Exception error) when (!either.IsCancellationRequested)
        {
            Report(node, $"this node cannot join: {Silo.Explain(error)}");
        }
        catch (OperationCanceledException)
        {
            Report(node, stop.IsCancellationRequested ? node.Fault : "the other nodes have given this one up, so it joins again");
        }

        // The duties stop before Orleans, so that their checkpoints are stored before the other nodes take over the work.
        node.Silo = null;
        await node.StopAllAsync();
        await LeaveAsync(silo, isOrderly: stop.IsCancellationRequested && node.Fault is null);
    }

    /// <summary>Stops Orleans. Each step has a time limit, because Orleans can wait for ever on a Redis or a node that has gone.</summary>
    private async Task LeaveAsync(IHost silo, bool isOrderly)
    {
        using var limit = new CancellationTokenSource(isOrderly ? LongestLeave : Round, clock);
        var stopping = silo.StopAsync(limit.Token).WaitAsync(LongestLeave + Patience, clock, CancellationToken.None);
        await stopping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        var disposing = ((IAsyncDisposable)silo).DisposeAsync().AsTask();
        await disposing.WaitAsync(Patience, clock, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task WatchRedisAsync(Node node, IServiceProvider silo, CancellationToken stop)
    {
        while (true)
        {
            Task reading = silo.GetRequiredService<IMembershipTable>().ReadAllAsync(stop).WaitAsync(Patience, clock, stop);
            await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stop.ThrowIfCancellationRequested();
            Report(node, reading.IsFaulted ? "Redis does not answer; monitoring goes on, but a node that fails is not replaced" : null);
            await Task.Delay(Round, clock, stop);
        }
    }

    /// <summary>The keeper's reminder comes once a minute, which is too slow to wait for when its node has died.</summary>
    private async Task NudgeAsync(Node node, IServiceProvider silo, CancellationToken stop)
    {
        string known = "";
        while (true)
        {
            string members = string.Join(", ", node.Members().Select(Node.NameOf));
            if (members != known)
            {
                known = members;
                LogMembers(node.Name, members);
            }

            var keeper = silo.GetRequiredService<IGrainFactory>().GetGrain<IKeeperGrain>(0);
            await keeper.NudgeAsync().WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(Round, clock, stop);
        }
    }

    private void Report(Node node, string? fault)
    {
        if (fault != node.Fault)
        {
            LogState(fault is null ? LogLevel.Information : LogLevel.Error, fault ?? "all is well again");
        }

        node.Fault = fault;
    }

    [LoggerMessage(LogLevel.Information, "Monitoring as node {Node} of a cluster, whose nodes are {Members}")]
    private partial void LogMembers(string node, string members);

    [LoggerMessage("Cluster: {State}")]
    private partial void LogState(LogLevel level, string state);

    [LoggerMessage(LogLevel.Information, "Stopped")]
    private partial void LogStopped();
}
