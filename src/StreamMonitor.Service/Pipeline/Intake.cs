using Microsoft.Extensions.Logging;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Sources.Http;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>Sources with the workers and the checkpoints of their streams: all of a daemon's, or one shard's in a cluster.</summary>
internal sealed class Intake
{
    private static readonly TimeSpan FirstCheckpoint = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan FirstData = TimeSpan.FromMinutes(1);

    // How long a source that is told to stop gets to finish its step.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly LiveSettings _settings;
    private readonly Ledger _ledger;
    private readonly TimeProvider _clock;
    private readonly Checkpoints _checkpoints;

    /// <summary>Takes up what the store holds of the sources.</summary>
    public Intake(
        IEnumerable<(Source Source, Shard Shard)> sources,
        LiveSettings settings,
        Ledger ledger,
        IAlarmSink sink,
        ILogger logger,
        bool once = false)
    {
        (_settings, _ledger, _clock) = (settings, ledger, ledger.Clock);
        Worker[] cores = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Worker(settings, ledger, _clock, logger))];
        Workers = new WorkerPool(cores, settings.First, stream => new StreamRecords(stream, ledger, sink), _clock, logger);
        Sources =
        [
            .. sources.Select(each => new SourceLink(each.Source, Workers, settings.First.Limits, _clock, logger)
            {
                Shard = each.Shard,
                Once = once,
                IsStored = settings.First.Database.IsDurable && each.Source.Resume,
            }),
        ];
        _checkpoints = new Checkpoints(Workers, ledger, _clock, logger);
        _checkpoints.Restore(Sources, settings.Profiles, sink);
    }

    public IReadOnlyList<SourceLink> Sources { get; }

    public WorkerPool Workers { get; }

    /// <summary>Null if it has no source of type http.</summary>
    public SourceLink? Http => Sources.FirstOrDefault(link => link.Source is HttpSource);

    /// <summary>Ends when every source has finished or been stopped, and has its last checkpoint. The workers must be running.</summary>
    public Task PlayAsync(CancellationToken stop) => Task.WhenAll(Sources.Select(link => PlayWithCheckpointsAsync(link, stop)));

    public NodeStatus Status()
    {
        // A recording that is played unpaced is meant to keep the queues full.
        bool isBehind = Workers.IsCrowded && Sources.Any(link => link.Source.IsLive);
        var behind = NodeStatus.WithFault(NodeStatus.Pipeline, isBehind ? "data comes faster than it is judged, so alarms are late" : null);
        return NodeStatus.Of(null,
        [
            NodeStatus.WithFault(NodeStatus.Store, _ledger.Fault),
            behind with
            {
                QueuedBlocks = Workers.QueuedBlocks,
                Streams = Workers.Streams.CountBy(stream => stream.State).ToDictionary(),
                Sources = [.. Sources.Select(link => link.Status())],
            },
        ]);
    }

    /// <summary>Without sparklines, which cost far more than the rest.</summary>
    public StreamPage Streams(StreamQuery query)
    {
        var matches = Workers.Streams.Where(stream => query.Wants(stream.Id, stream.State)).ToList();
        return new StreamPage(matches.Count, [.. query.Page(matches.Select(stream => stream.Health()))]);
    }

    public StreamPage WithSparklines(StreamPage page) =>
        page with { Items = [.. page.Items.Select(each => each with { Sparkline = Workers.Get(each.Stream)?.Recent.Sparkline() })] };

    /// <exception cref="TimeoutException">Its worker is too far behind to be asked.</exception>
    public async Task<StreamDetail?> StreamAsync(string id)
    {
        if (Workers.Get(id) is not { } stream)
        {
            return null;
        }

        var copy = new Task<Func<StreamDetail>>(stream.CopyDetail, TaskCreationOptions.RunContinuationsAsynchronously);
        return stream.Worker.Queue.TryWrite(new WorkItem(_ => copy.RunSynchronously(TaskScheduler.Default)))
            ? (await copy.WaitAsync(Patience, _clock))()
            : throw new TimeoutException("the stream's worker is too far behind to be asked");
    }

    public async Task<IngestOutcome> IngestAsync(List<SampleBlock> blocks)
    {
        if (Workers.IsFull)
        {
            blocks.ForEach(block => block.Dispose());
            return new IngestOutcome(IsFull: true);
        }

        string? refused = null;
        foreach (var block in blocks)
        {
            refused = await Http!.AddAsync(block) ? refused : block.Stream;
        }

        return new IngestOutcome(IsFull: false, refused);
    }

    /// <summary>Ends when every worker and the ledger have answered.</summary>
    public async Task PulseAsync()
    {
        await await Workers.QueueAsync(_ => { });
        await _ledger.WriteAsync([]);
    }

    private async Task PlayWithCheckpointsAsync(SourceLink link, CancellationToken stop)
    {
        var playing = PlayAsync(link, stop);
        var interval = _settings.First.CheckpointInterval;

        // The first comes early, because until then a crash loses the source's place altogether.
        var (wait, began) = (interval < FirstCheckpoint ? interval : FirstCheckpoint, _clock.GetTimestamp());
        var lag = TimeSpan.Zero;
        Task Due() => Task.Delay(TimeSpan.FromTicks(Math.Max(0, (wait + lag - _clock.GetElapsedTime(began)).Ticks)), _clock, stop);
        while (link.IsStored && await Task.WhenAny(playing, Due()) != playing && !stop.IsCancellationRequested)
        {
            // Shards that start together are set apart once, so that they load the store in turn.
            lag = wait < interval && interval <= 4 * wait ? interval * link.Shard.Index / link.Shard.Count : TimeSpan.Zero;
            (wait, began) = (interval < 4 * wait ? interval : 4 * wait, _clock.GetTimestamp());

            // While the store fails, snapshots would only pile up in memory.
            await (_ledger.Fault is null ? SaveAsync(link, wait / 2, stop) : Task.CompletedTask);
        }

        await playing;
        using var patience = new CancellationTokenSource(Patience, _clock);
        await (link.IsStored && !_ledger.LeaseLost.IsCancellationRequested ? SaveAsync(link, default, patience.Token) : Task.CompletedTask);
    }

    private async Task SaveAsync(SourceLink link, TimeSpan spread, CancellationToken stop) =>
        await _checkpoints.SaveAsync(link, spread, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task PlayAsync(SourceLink link, CancellationToken stop)
    {
        try
        {
            using var watch = _clock.CreateTimer(_ => link.WarnIfNoData(), null, FirstData, Timeout.InfiniteTimeSpan);

            // Reading blocks, and a read from a pipe or a dead mount cannot be cancelled: it is left behind.
            await Task.Run(() => link.Source.RunAsync(link, stop), stop).WaitAsync(stop);
            await await Workers.QueueAsync(worker => worker.End(link));
            link.Inform($"finished, after {link.Samples} samples");
        }
        catch (Exception error)
        {
            if (!stop.IsCancellationRequested)
            {
                link.Failed($"{error.Message.TrimEnd('.')}; the other sources carry on");
            }
        }
    }
}
