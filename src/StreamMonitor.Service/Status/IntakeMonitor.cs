using System.Collections.Concurrent;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Status;

/// <summary>
/// Answers the questions of <see cref="IMonitor"/> for one intake. A daemon on its own passes the answers on, and a cluster merges
/// those of its shards.
/// </summary>
internal sealed class IntakeMonitor(Intake intake)
{
    // How long a request waits for a stream's worker to get through the blocks that are queued before it.
    private static readonly TimeSpan WorkerTimeout = TimeSpan.FromSeconds(5);

    public NodeStatus Status()
    {
        var store = NodeStatus.WithFault(NodeStatus.Store, intake.StoreFault);
        string? pipelineFault = intake.IsBehind ? "data comes faster than it is judged, so alarms are late" : null;
        var pipeline = NodeStatus.WithFault(NodeStatus.Pipeline, pipelineFault) with
        {
            QueuedBlocks = intake.Workers.QueuedBlocks,
            Streams = intake.Workers.Streams.CountBy(StreamHealth.StateOf).ToDictionary(),
            Sources = [.. intake.Sources.Select(link => link.Status())],
        };
        return NodeStatus.Of(name: null, [store, pipeline]);
    }

    public bool HasStream(string id) => intake.Workers.Get(id) is not null;

    /// <summary>How far each stream has come. The ledger has been given every change before that.</summary>
    public async Task<ChannelReach[]> ReachesAsync()
    {
        var reaches = new ConcurrentQueue<IEnumerable<ChannelReach>>();
        await intake.Workers.RunOnEachAsync(worker => reaches.Enqueue(Reaches(worker.Streams)));
        return [.. reaches.SelectMany(ofWorker => ofWorker)];
    }

    /// <summary>How far each stream has come, once the workers have ended.</summary>
    public List<ChannelReach> LastReaches() => Reaches(intake.Workers.Streams);

    /// <summary>The streams come without sparklines, which cost far more than the rest.</summary>
    public StreamPage Streams(StreamQuery query)
    {
        var matches = intake.Workers.Streams.Where(stream => query.Wants(stream.Id, StreamHealth.StateOf(stream))).ToList();
        var page = query.Page(matches.Select(StreamHealth.Of));
        return new StreamPage(matches.Count, [.. page]);
    }

    public StreamPage WithSparklines(StreamPage page) => page with { Items = [.. page.Items.Select(WithSparkline)] };

    /// <summary>Null if there is no such stream.</summary>
    /// <exception cref="TimeoutException">The stream's worker is too far behind to be asked.</exception>
    public async Task<StreamDetail?> StreamAsync(string id)
    {
        if (intake.Workers.Get(id) is not { } stream)
        {
            return null;
        }

        var copy = await AskWorkerAsync(stream, () => new StreamCopy(stream));
        return copy.ToDetail();
    }

    /// <inheritdoc cref="StreamAsync"/>
    public async Task<StreamStates?> StatesAsync(string id)
    {
        if (intake.Workers.Get(id) is not { } stream)
        {
            return null;
        }

        return await AskWorkerAsync(stream, () => StreamStates.Of(stream));
    }

    /// <inheritdoc cref="IMonitor.IngestAsync"/>
    public async Task<IngestOutcome> IngestAsync(List<SampleBlock> blocks)
    {
        if (intake.Workers.IsFull)
        {
            blocks.ForEach(block => block.Dispose());
            return new IngestOutcome(IsFull: true);
        }

        string? refusedStream = await intake.AddPostedAsync(blocks);
        return new IngestOutcome(IsFull: false, refusedStream);
    }

    /// <inheritdoc cref="IMonitor.RefuseIngest"/>
    public void RefuseIngest(string what) => intake.Http?.Refuse(what);

    private static List<ChannelReach> Reaches(IEnumerable<MonitoredStream> streams) =>
        [.. streams.Select(ChannelReach.Of).OfType<ChannelReach>()];

    private Task<T> AskWorkerAsync<T>(MonitoredStream stream, Func<T> question)
    {
        var asking = new Task<T>(question, TaskCreationOptions.RunContinuationsAsynchronously);
        if (!stream.Worker.TryQueue(() => asking.RunSynchronously(TaskScheduler.Default)))
        {
            throw new TimeoutException("the stream's worker is too far behind to be asked");
        }

        return asking.WaitAsync(WorkerTimeout, intake.Clock);
    }

    private StreamHealth WithSparkline(StreamHealth health)
    {
        var stream = intake.Workers.Get(health.Stream);
        return health with { Sparkline = stream?.Recent.Sparkline() };
    }
}
