using Orleans.Concurrency;
using Orleans.Runtime.Placement;
using StreamMonitor.Cluster.Duties;
using StreamMonitor.Service.Status;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cluster.Grains;

/// <summary>Samples that were posted to another node than their owner.</summary>
[GenerateSerializer, Immutable, Alias("posted")]
internal sealed record PostedBlock(string Stream, long Start, double SampleRate, double[] Samples)
{
    public static PostedBlock Take(SampleBlock block)
    {
        using (block)
        {
            return new PostedBlock(block.Stream, block.Start, block.SampleRate, block.Samples.ToArray());
        }
    }
}

/// <summary>A duty, by its name. Every answer is null while the duty is not being done.</summary>
[Alias("duty")]
internal interface IDutyGrain : IGrainWithStringKey
{
    Task<SiloAddress?> WhereAsync();

    /// <summary>Has Orleans migrate it, which ends it here with a checkpoint and begins it there.</summary>
    Task MoveAsync(SiloAddress silo);

    Task<NodeStatus?> StatusAsync();

    Task<StreamPage?> StreamsAsync(StreamQuery query);

    Task<StreamPage?> WithSparklinesAsync(StreamPage page);

    /// <summary>Empty if it has no such stream.</summary>
    Task<StreamDetail[]?> StreamAsync(string id);

    /// <summary>The JSON of a stream's learnt states. Empty if it has no such stream.</summary>
    Task<string[]?> StatesAsync(string id);

    /// <summary>Those of the streams that it has.</summary>
    Task<string[]?> AmongAsync(string[] streams);

    /// <summary>How far its streams have come. Their changes before that are in the inbox.</summary>
    Task<ChannelReach[]?> ReachesAsync();

    Task<IngestOutcome?> IngestAsync(PostedBlock[] blocks);

    Task<bool> RefuseIngestAsync(string what);
}

/// <summary>A duty is done wherever its grain is active. The work runs beside Orleans' scheduler, as it does without a cluster.</summary>
[Reentrant, KeepAlive]
internal sealed class DutyGrain(Node node, IMonitor cluster) : Grain, IDutyGrain
{
    private Duty? _duty;

    /// <summary>
    /// A duty ends when it loses its lease or its node leaves. The grain then goes too, and the next call places it anew.
    /// </summary>
    private Duty? Running
    {
        get
        {
            if (_duty is { IsFinished: false })
            {
                return _duty;
            }

            DeactivateOnIdle();
            return null;
        }
    }

    private IntakeMonitor? Intake => (Running as ShardDuty)?.Monitor;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _duty = node.Start(this.GetPrimaryKeyString(), cluster);
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        _duty?.StopAsync() ?? Task.CompletedTask;

    public Task<SiloAddress?> WhereAsync() => Task.FromResult(Running is null ? null : GrainContext.Address.SiloAddress);

    public Task MoveAsync(SiloAddress silo)
    {
        // While the store fails, what waits in this node's memory would be left behind.
        if (Running?.Status().Faults.ContainsKey(NodeStatus.Store) == false)
        {
            RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
            MigrateOnIdle();
        }

        return Task.CompletedTask;
    }

    public Task<NodeStatus?> StatusAsync() => Task.FromResult(Running?.Status() is { } status ? status with { Name = node.Name } : null);

    public Task<StreamPage?> StreamsAsync(StreamQuery query) => Task.FromResult(
        Intake?.Streams(query) is { } page ? page with { Items = [.. page.Items.Select(each => each with { Node = node.Name })] } : null);

    public Task<StreamPage?> WithSparklinesAsync(StreamPage page) => Task.FromResult(Intake?.WithSparklines(page));

    public async Task<StreamDetail[]?> StreamAsync(string id) => Intake is not { } intake ? null
        : await intake.StreamAsync(id) is { } detail ? [detail with { Health = detail.Health with { Node = node.Name } }]
        : [];

    public async Task<string[]?> StatesAsync(string id)
    {
        if (Intake is not { } intake)
        {
            return null;
        }

        var learnt = await intake.StatesAsync(id);
        return learnt is null ? [] : [learnt.ToJson()];
    }

    public Task<string[]?> AmongAsync(string[] streams) =>
        Task.FromResult(Intake is { } intake ? Array.FindAll(streams, intake.HasStream) : null);

    public async Task<ChannelReach[]?> ReachesAsync() => Running is ShardDuty shard ? await shard.ReachesAsync() : null;

    public async Task<IngestOutcome?> IngestAsync(PostedBlock[] blocks) => Running is ShardDuty shard
        ? await shard.IngestAsync([.. blocks.Select(block => new SampleBlock(block.Stream, block.Start, block.SampleRate, block.Samples))])
        : null;

    public Task<bool> RefuseIngestAsync(string what)
    {
        Intake?.RefuseIngest(what);
        return Task.FromResult(Intake is not null);
    }
}
