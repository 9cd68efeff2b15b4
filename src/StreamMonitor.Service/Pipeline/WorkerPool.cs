using System.Collections.Concurrent;
using System.Text;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Sources;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>Deals streams out to the workers in turn. A stream stays with its worker, so its processor needs no lock.</summary>
internal sealed partial class WorkerPool(
    IReadOnlyList<Worker> workers,
    MonitorSettings settings,
    Func<MonitoredStream, StreamRecords> records,
    TimeProvider clock,
    ILogger logger) : IBlockSink
{
    private static readonly TimeSpan PatrolInterval = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<string, MonitoredStream> _streams = new();
    private readonly Lock _assigning = new();
    private int _count;
    private int _turn;
    private long _refused;

    public IEnumerable<MonitoredStream> Streams => _streams.Select(entry => entry.Value);

    /// <summary>The alarms that the store has open for streams that have not been heard in this run.</summary>
    public ConcurrentDictionary<string, Alarm[]> Unclaimed { get; set; } = new();

    public int QueuedBlocks => workers.Sum(worker => worker.Queued);

    public bool IsFull => workers.Any(worker => worker.IsFull);

    public bool IsCrowded => workers.Any(worker => worker.IsCrowded);

    /// <summary>Runs until <see cref="Complete"/> has been called and the queues are empty.</summary>
    public async Task RunAsync()
    {
        // A worker whose queue is full skips its patrol: it is behind, and cannot tell who is silent.
        var patrol = new WorkItem(worker => worker.Patrol(settings.ForgetStreamsAfter, Forget));
        await using var timer = clock.CreateTimer(
            _ => workers.ToList().ForEach(worker => worker.Queue.TryWrite(patrol)), null, PatrolInterval, PatrolInterval);
        await foreach (var ended in Task.WhenEach(workers.Select(worker => Task.Run(worker.RunAsync))))
        {
            // The first fault ends this, without a wait for the others.
            await ended;
        }
    }

    /// <summary>Takes over a block, waiting while its worker's queue is full. False if its stream is refused.</summary>
    public async ValueTask<bool> AddAsync(SourceLink source, SampleBlock block)
    {
        if (Find(source, block.Stream) is not { } stream)
        {
            block.Dispose();
            return false;
        }

        await stream.Worker.Queue.WriteAsync(new WorkItem(null, stream, block, source));
        return true;
    }

    /// <summary>Takes over a block. False if its stream is refused, or its worker's queue is full.</summary>
    public bool TryAdd(SourceLink source, SampleBlock block)
    {
        bool taken = Find(source, block.Stream) is { } stream && stream.Worker.Queue.TryWrite(new WorkItem(null, stream, block, source));
        (taken ? null : block)?.Dispose();
        return taken;
    }

    /// <summary>
    /// Queues a chore for every worker, behind the blocks that are waiting. The task returned ends when all have done it.
    /// </summary>
    public async Task<Task> QueueAsync(Action<Worker> chore)
    {
        var done = new List<Task>();
        foreach (var worker in workers)
        {
            var own = new Task(() => chore(worker), TaskCreationOptions.RunContinuationsAsynchronously);
            await worker.Queue.WriteAsync(new WorkItem(_ => own.RunSynchronously(TaskScheduler.Default)));
            done.Add(own);
        }

        return Task.WhenAll(done);
    }

    public void Complete() => workers.ToList().ForEach(worker => worker.Queue.Complete());

    public MonitoredStream? Get(string id) => _streams.GetValueOrDefault(id);

    /// <summary>Null if the stream is new and refused.</summary>
    public MonitoredStream? Find(SourceLink source, string id)
    {
        if (_streams.TryGetValue(id, out var stream))
        {
            return stream;
        }

        lock (_assigning)
        {
            if (_streams.TryGetValue(id, out stream))
            {
                return stream;
            }

            if (_count < settings.MaxStreams && id.Length <= IBlockSink.LongestStreamId && IsText(id))
            {
                (_count, _turn) = (_count + 1, (_turn + 1) % workers.Count);
                stream = new MonitoredStream(id, source, workers[_turn], records);
                stream.Records.Recall(Unclaimed.TryRemove(id, out var open) ? open : [], openInSnapshot: []);
                return _streams[id] = stream;
            }

            if (long.IsPow2(++_refused))
            {
                string reason = _count < settings.MaxStreams
                    ? $"its id is over {IBlockSink.LongestStreamId} characters, or is not text"
                    : $"Monitor:MaxStreams is {settings.MaxStreams}";
                LogRefused(DisplayText.Escape(DisplayText.Quote(id)), reason, _refused);
            }

            return null;
        }
    }

    /// <summary>PostgreSQL can hold neither a NUL nor half a character, and one such write would block all that follow it.</summary>
    private static bool IsText(string id) => !id.Contains('\0') && Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(id)) == id;

    private void Forget(MonitoredStream stream)
    {
        lock (_assigning)
        {
            _count -= _streams.TryRemove(KeyValuePair.Create(stream.Id, stream)) ? 1 : 0;
        }
    }

    [LoggerMessage(LogLevel.Error, "Stream {Stream} is refused, because {Reason}. {Blocks} block(s) have been refused so far")]
    private partial void LogRefused(string stream, string reason, long blocks);
}
