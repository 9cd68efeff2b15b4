using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Status;

namespace StreamMonitor.Cluster.Duties;

/// <summary>This process: the duties that it is doing, and what they share.</summary>
internal sealed class Node : IDisposable
{
    private readonly ConcurrentDictionary<Duty, bool> _duties = new();
    private readonly Lock _starting = new();
    private volatile IServiceProvider? _silo;

    public Node(MonitorSettings settings, AlarmFeed feed, TimeProvider clock, ILogger logger)
    {
        (Feed, Clock, Logger) = (feed, clock, logger);
        Settings =
            new LiveSettings(settings, _ => _duties.Keys.OfType<DispatchDuty>().ToList().ForEach(duty => duty.UseHooks()), clock, logger);
        Shards = settings.Sources
            .SelectMany(source => Enumerable.Range(0, source.Shards).Select(i => (Source: source, Shard: new Shard(i, source.Shards))))
            .ToDictionary(each => $"source {each.Shard.NameWithin(each.Source)}");
    }

    public string Name => $"{Settings.First.Cluster!.Address}";

    public LiveSettings Settings { get; }

    public AlarmFeed Feed { get; }

    public TimeProvider Clock { get; }

    public ILogger Logger { get; }

    /// <summary>By the name of their duty.</summary>
    public Dictionary<string, (Source Source, Shard Shard)> Shards { get; }

    /// <summary>The names of all the cluster's duties.</summary>
    public IEnumerable<string> DutyNames => Shards.Keys.Prepend(DispatchDuty.DutyName);

    /// <summary>Null while it is no member.</summary>
    public IServiceProvider? Silo { get => _silo; set => _silo = value; }

    /// <summary>What is wrong with its membership, or null.</summary>
    public string? Fault { get; set; }

    public static string NameOf(SiloAddress silo) => $"{silo.Endpoint}";

    /// <summary>The nodes that Orleans holds to be alive.</summary>
    public List<SiloAddress> Members() =>
    [
        .. (Silo?.GetRequiredService<IClusterMembershipService>().CurrentSnapshot.Members.Values ?? [])
            .Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress)
            .OrderBy(NameOf, StringComparer.Ordinal),
    ];

    /// <summary>Null if it is leaving, or its settings have no such duty.</summary>
    public Duty? Start(string name, IMonitor cluster)
    {
        lock (_starting)
        {
            Duty? duty = Silo is null ? null
                : name == DispatchDuty.DutyName ? new DispatchDuty(this, cluster)
                : Shards.TryGetValue(name, out var own) ? new ShardDuty(name, this, own.Source, own.Shard)
                : null;
            if (duty is not null)
            {
                _duties[duty] = true;
                duty.Start(finished: () => _duties.TryRemove(duty, out _));
            }

            return duty;
        }
    }

    /// <summary>The dispatcher goes last, so that it can still deliver what the shards have just found.</summary>
    public async Task StopAllAsync()
    {
        List<Duty> duties;
        lock (_starting)
        {
            duties = [.. _duties.Keys];
        }

        await Task.WhenAll(duties.OfType<ShardDuty>().Select(duty => duty.StopAsync()));
        await Task.WhenAll(duties.Select(duty => duty.StopAsync()));
    }

    public NodeStatus Status() =>
        NodeStatus.Of(Name, [NodeStatus.WithFault("cluster", Fault), .. _duties.Keys.Select(duty => duty.Status())]);

    public Task PulseAsync() => Task.WhenAll(_duties.Keys.Select(duty => duty.PulseAsync()));

    public void Dispose() => Settings.Dispose();
}
