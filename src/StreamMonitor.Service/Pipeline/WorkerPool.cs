using System.Collections.Concurrent;
using System.Text;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// A worker for each core. New streams go to the workers in turn. A stream stays with its worker, so its processor needs no lock.
/// The channels of a seismic sensor share one.
/// </summary>
internal sealed partial class WorkerPool(
    PipelineSettings settings, Func<ProfileSelector> profiles, Ledger ledger, IAlarmSink sink, ILogger logger) : IBlockSink
{
    private static readonly TimeSpan SilenceCheckInterval = TimeSpan.FromSeconds(1);

    private readonly Worker[] _workers =
        [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Worker(profiles, ledger.Clock, logger))];
    private readonly ConcurrentDictionary<string, MonitoredStream> _streams = new();
    private readonly ConcurrentDictionary<string, MonitoredSensor> _sensors = new();

    // Guards the adding and removing of streams, and the four fields below.
    private readonly Lock _assigning = new();

    // By the id of their owner's row, the alarms that the store has open for streams and sensors that have not appeared in this run.
    private Dictionary<string, Alarm[]> _unclaimedAlarms = [];
    private int _streamCount;
    private int _latestWorker;
    private long _refusedBlocks;

    /// <summary>Enumerates the dictionary itself, because its <c>Values</c> would lock it and copy every stream.</summary>
    public IEnumerable<MonitoredStream> Streams => _streams.Select(entry => entry.Value);

    public IEnumerable<MonitoredSensor> Sensors => _sensors.Select(entry => entry.Value);

    public int QueuedBlocks => _workers.Sum(worker => worker.Queued);

    public bool IsFull => _workers.Any(worker => worker.IsFull);

    public bool IsCrowded => _workers.Any(worker => worker.IsCrowded);

    /// <summary>Runs until <see cref="Complete"/> has been called and the queues are empty.</summary>
    public async Task RunAsync()
    {
        await using var timer = ledger.Clock.CreateTimer(_ => QueueSilenceChecks(), null, SilenceCheckInterval, SilenceCheckInterval);
        var running = _workers.Select(worker => Task.Run(worker.RunAsync));
        await foreach (var ended in Task.WhenEach(running))
        {
            // The first worker to fail ends this, without a wait for the others.
            await ended;
        }
    }

    /// <summary>Takes over a block, waiting while its worker's queue is full. False if its stream is refused.</summary>
    public async ValueTask<bool> AddAsync(SourceLink source, SampleBlock block)
    {
        if (GetOrAdd(source, block.Stream) is not { } stream)
        {
            block.Dispose();
            return false;
        }

        await stream.Worker.QueueAsync(stream, block, source);
        return true;
    }

    /// <summary>Takes over a block. False if its stream is refused, or its worker's queue is full.</summary>
    public bool TryAdd(SourceLink source, SampleBlock block)
    {
        if (GetOrAdd(source, block.Stream) is { } stream && stream.Worker.TryQueue(stream, block, source))
        {
            return true;
        }

        block.Dispose();
        return false;
    }

    /// <summary>Runs an action on every worker, after the blocks that are waiting for it.</summary>
    public async Task RunOnEachAsync(Action<Worker> action)
    {
        var done = await QueueOnEachAsync(action);
        await done;
    }

    /// <summary>
    /// Queues an action for every worker, behind the blocks that are waiting. It ends when the action is in every queue, and its result
    /// is a task that ends when every worker has run it. An exception of the action goes to that task, and leaves the worker running.
    /// </summary>
    public async Task<Task> QueueOnEachAsync(Action<Worker> action)
    {
        var runs = new List<Task>();
        foreach (var worker in _workers)
        {
            var run = new Task(() => action(worker), TaskCreationOptions.RunContinuationsAsynchronously);
            await worker.QueueAsync(() => run.RunSynchronously(TaskScheduler.Default));
            runs.Add(run);
        }

        return Task.WhenAll(runs);
    }

    public void Complete()
    {
        foreach (var worker in _workers)
        {
            worker.Complete();
        }
    }

    /// <summary>Takes over open alarms, by the id of their owner's row. A stream or sensor inherits its own when it appears.</summary>
    public void KeepForNewStreams(Dictionary<string, Alarm[]> openAlarms)
    {
        lock (_assigning)
        {
            _unclaimedAlarms = openAlarms;
        }
    }

    /// <summary>Null if the stream is not being monitored. A sensor's id gives the channel that is shown for it.</summary>
    public MonitoredStream? Get(string id) => _streams.GetValueOrDefault(id) ?? _sensors.GetValueOrDefault(id)?.Shown;

    /// <summary>Null if the stream is new and refused.</summary>
    public MonitoredStream? GetOrAdd(SourceLink source, string id)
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

            if (_streamCount < settings.MaxStreams && IsUsableId(id))
            {
                return Add(source, id);
            }

            CountRefusal(id);
            return null;
        }
    }

    private static bool IsUsableId(string id)
    {
        if (id.Length > IBlockSink.LongestStreamId)
        {
            return false;
        }

        // PostgreSQL can hold neither a NUL nor half a surrogate pair, and one write that fails would block all that follow it.
        string afterRoundTrip = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(id));
        return !id.Contains('\0') && afterRoundTrip == id;
    }

    private MonitoredStream Add(SourceLink source, string id)
    {
        _streamCount++;
        var sensor = SensorName.Of(id) is { } name ? _sensors.GetValueOrDefault(name) ?? AddSensor(source, name) : null;
        sensor?.Streams += 1;
        var stream = new MonitoredStream(id, source, sensor?.Worker ?? NextWorker(), ledger, sink) { Sensor = sensor };
        if (_unclaimedAlarms.Remove(id, out var open))
        {
            stream.Records.Alarms.Recall(open, openInSnapshot: []);
        }

        _streams[id] = stream;
        return stream;
    }

    private MonitoredSensor AddSensor(SourceLink source, string id)
    {
        var sensor = new MonitoredSensor(id, source, NextWorker());
        if (_unclaimedAlarms.Remove(MonitoredSensor.RowOf(id), out var open))
        {
            sensor.Alarms.Recall(open, openInSnapshot: []);
        }

        _sensors[id] = sensor;
        return sensor;
    }

    private Worker NextWorker()
    {
        _latestWorker = (_latestWorker + 1) % _workers.Length;
        return _workers[_latestWorker];
    }

    /// <summary>Logs ever more rarely, so that a sender cannot flood the log.</summary>
    private void CountRefusal(string id)
    {
        _refusedBlocks++;
        if (long.IsPow2(_refusedBlocks))
        {
            string reason = _streamCount < settings.MaxStreams
                ? $"its id is over {IBlockSink.LongestStreamId} characters, or is not text"
                : $"Monitor:MaxStreams is {settings.MaxStreams}";
            LogRefused(DisplayText.Escape(DisplayText.Quote(id)), reason, _refusedBlocks);
        }
    }

    /// <summary>A worker whose queue is full skips the check: it is behind, and so cannot tell which streams are silent.</summary>
    private void QueueSilenceChecks()
    {
        foreach (var worker in _workers)
        {
            worker.TryQueue(() => worker.CheckForSilence(settings.ForgetStreamsAfter, Remove));
        }
    }

    private void Remove(MonitoredStream stream)
    {
        lock (_assigning)
        {
            if (!_streams.TryRemove(KeyValuePair.Create(stream.Id, stream)))
            {
                return;
            }

            _streamCount--;
            stream.Sensor?.Streams -= 1;
            if (stream.Sensor is { Streams: 0 } sensor)
            {
                _sensors.TryRemove(sensor.Id, out _);
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "Stream {Stream} is refused, because {Reason}. {Blocks} block(s) have been refused so far")]
    private partial void LogRefused(string stream, string reason, long blocks);
}
