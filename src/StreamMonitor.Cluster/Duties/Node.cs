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
        Feed = feed;
        Clock = clock;
        Logger = logger;
        Settings = new LiveSettings(settings, _ => UseNewHooks(), clock, logger);
        foreach (var source in settings.Sources)
        {
            for (int index = 0; index < source.Shards; index++)
            {
                var shard = new Shard(index, source.Shards);
                Shards.Add($"source {shard.NameWithin(source)}", (source, shard));
            }
        }
    }

    public string Name => $"{Settings.First.Cluster!.Address}";

    public LiveSettings Settings { get; }

    public AlarmFeed Feed { get; }

    public TimeProvider Clock { get; }

    public ILogger Logger { get; }

    /// <summary>The shards of all sources, by the name of the duty that reads each.</summary>
    public Dictionary<string, (Source Source, Shard Shard)> Shards { get; } = [];

    /// <summary>The names of all the cluster's duties.</summary>
    public IEnumerable<string> DutyNames => Shards.Keys.Prepend(DispatchDuty.DutyName);

    /// <summary>The services of Orleans. Null while this node is no member of the cluster.</summary>
    public IServiceProvider? Silo { get => _silo; set => _silo = value; }

    /// <summary>What is wrong with this node's membership, or null.</summary>
    public string? Fault { get; set; }

    public static string NameOf(SiloAddress silo) => $"{silo.Endpoint}";

    /// <summary>The nodes that Orleans holds to be alive.</summary>
    public List<SiloAddress> Members()
    {
        if (Silo is not { } silo)
        {
            return [];
        }

        var members = silo.GetRequiredService<IClusterMembershipService>().CurrentSnapshot.Members.Values;
        var active = members.Where(member => member.Status == SiloStatus.Active).Select(member => member.SiloAddress);
        return [.. active.OrderBy(NameOf, StringComparer.Ordinal)];
    }

    /// <summary>Starts a duty. Returns null if this node is leaving the cluster, or its settings have no such duty.</summary>
    public Duty? Start(string name, IMonitor cluster)
    {
        lock (_starting)
        {
            var duty = Silo is null ? null : Create(name, cluster);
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

    private Duty? Create(string name, IMonitor cluster)
    {
        if (name == DispatchDuty.DutyName)
        {
            return new DispatchDuty(this, cluster);
        }

        return Shards.TryGetValue(name, out var part) ? new ShardDuty(name, this, part.Source, part.Shard) : null;
    }

    private void UseNewHooks()
    {
        foreach (var duty in _duties.Keys.OfType<DispatchDuty>())
        {
            duty.UseHooks();
        }
    }
}
