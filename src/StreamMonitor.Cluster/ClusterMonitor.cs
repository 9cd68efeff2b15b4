using Microsoft.Extensions.DependencyInjection;
using StreamMonitor.Cluster.Duties;
using StreamMonitor.Cluster.Grains;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Sources.Http;
using StreamMonitor.Service.Status;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cluster;

/// <summary>Answers for the whole cluster by asking the duties, wherever they are. One that does not answer holds up no other.</summary>
internal sealed class ClusterMonitor(Node node) : IMonitor
{
    // Of a message between nodes, well under Orleans' limit.
    private const int MostSamples = 2_000_000;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    public bool IsReady => node.Silo is not null;

    private string Http => node.Shards.First(each => each.Value.Source is HttpSource).Key;

    public NodeStatus Own() => node.Status();

    public async Task<MonitorStatus> StatusAsync()
    {
        string[] names = [.. node.DutyNames];
        var answers = await Task.WhenAll(names.Select(name => TryAsync(name, duty => duty.StatusAsync(), Patience)));
        var byNode = answers.OfType<NodeStatus>().ToLookup(answer => answer.Name);
        var missing =
            names.Where((_, i) => answers[i] is null).Select(name => NodeStatus.WithFault(name, "no node is doing this just now"));
        NodeStatus[] own = [NodeStatus.WithFault("cluster", node.Fault), .. missing];
        var members = node.Members().Select(Node.NameOf).Union(byNode.Select(ofNode => ofNode.Key)).Union([node.Name]);
        return MonitorStatus.Of([.. members.Select(name => NodeStatus.Of(name, [.. byNode[name], .. name == node.Name ? own : []]))]);
    }

    /// <summary>Any one shard may hold the whole page, so each offers that many streams. Only the chosen get a sparkline.</summary>
    public async Task<StreamPage> StreamsAsync(StreamQuery query)
    {
        var fromStart = query with { Offset = 0, Limit = query.Offset + query.Limit };
        var offers = await Task.WhenAll(node.Shards.Keys.Select(async name =>
            (Name: name, Page: await TryAsync(name, duty => duty.StreamsAsync(fromStart), Patience) ?? new StreamPage(0, []))));
        var chosen = query.Page(offers.SelectMany(offer => offer.Page.Items)).ToHashSet();
        var parts = await Task.WhenAll(offers.Select(async offer =>
        {
            var part = offer.Page with { Items = [.. offer.Page.Items.Where(chosen.Contains)] };
            return part.Items.Count == 0 ? part : await TryAsync(offer.Name, duty => duty.WithSparklinesAsync(part), Patience) ?? part;
        }));
        return new StreamPage(parts.Sum(part => part.Total), [.. (query with { Offset = 0 }).Page(parts.SelectMany(part => part.Items))]);
    }

    public Task<StreamDetail?> StreamAsync(string id) => AskOwnerAsync(id, duty => duty.StreamAsync(id));

    public async Task<StreamStates?> StatesAsync(string id)
    {
        string? json = await AskOwnerAsync(id, duty => duty.StatesAsync(id));
        return json is null ? null : StreamStates.Parse(json);
    }

    public async Task<List<Alarm>> OrphansAsync(List<Alarm> open)
    {
        string[] streams = [.. open.Select(alarm => alarm.Stream).Distinct()];
        var answers = await Task.WhenAll(node.Shards.Keys.Select(name => TryAsync(name, duty => duty.AmongAsync(streams), Patience)));
        var running = answers.SelectMany(found => found ?? throw Unanswered()).ToHashSet();
        return open.FindAll(alarm => !running.Contains(alarm.Stream));
    }

    public async Task<Progress> ProgressAsync()
    {
        var answers = await Task.WhenAll(node.Shards.Keys.Select(name => TryAsync(name, duty => duty.ReachesAsync(), Patience)));
        return ChannelReach.ToProgress(answers.SelectMany(answer => answer ?? []), areAll: !answers.Contains(null));
    }

    public async Task<IngestOutcome> IngestAsync(List<SampleBlock> blocks)
    {
        long samples = 0;
        var messages = blocks.Select(PostedBlock.Take).GroupBy(block => (samples += block.Samples.Length) / MostSamples).ToList();
        var outcome = new IngestOutcome(IsFull: false);
        foreach (var message in messages.TakeWhile(_ => !outcome.IsFull))
        {
            var answer = await TryAsync(Http, duty => duty.IngestAsync([.. message]), Timeout.InfiniteTimeSpan) ?? throw Unanswered();
            outcome = answer with { RefusedStream = answer.RefusedStream ?? outcome.RefusedStream };
        }

        return outcome;
    }

    public void RefuseIngest(string what) => _ = TryAsync(Http, duty => duty.RefuseIngestAsync(what), Patience);

    private static TimeoutException Unanswered() => new("a shard is on its way to another node, or its node does not answer");

    /// <summary>Asks every shard that could have a stream, and returns the answer of the one that has. Null if none has.</summary>
    private async Task<T?> AskOwnerAsync<T>(string stream, Func<IDutyGrain, Task<T[]?>> ask)
        where T : class
    {
        var candidates = node.Shards.Where(each => each.Value.Shard.Has(stream));
        var answers = await Task.WhenAll(candidates.Select(each => TryAsync(each.Key, ask, Patience)));
        var found = answers.SelectMany(answer => answer ?? []).FirstOrDefault();
        if (found is null && answers.Contains(null))
        {
            throw Unanswered();
        }

        return found;
    }

    /// <summary>Null if the duty is not being done, or cannot be reached.</summary>
    private async Task<T?> TryAsync<T>(string name, Func<IDutyGrain, Task<T?>> ask, TimeSpan patience)
    {
        try
        {
            return node.Silo is { } silo
                ? await ask(silo.GetRequiredService<IGrainFactory>().GetGrain<IDutyGrain>(name)).WaitAsync(patience, node.Clock)
                : default;
        }
        catch (Exception error)
            when (error is TimeoutException or OrleansException or ObjectDisposedException or OperationCanceledException)
        {
            return default;
        }
    }
}
