using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.States;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// Drives the processors of its streams from one bounded queue. The queue holds blocks and actions, so an action runs on the worker
/// after every block that was queued before it.
/// </summary>
internal sealed partial class Worker(Func<ProfileSelector> profiles, TimeProvider clock, ILogger logger)
{
    private const string FailedSummary = "Monitoring of the stream failed, and starts afresh.";

    private const int QueueCapacity = 1024;

    // A queue that sources are waiting for is completely full only at moments, so it counts as crowded before that.
    private const int CrowdedFrom = QueueCapacity * 3 / 4;

    private readonly Channel<WorkItem> _queue =
        Channel.CreateBounded<WorkItem>(new BoundedChannelOptions(QueueCapacity) { SingleReader = true });
    private readonly HashSet<MonitoredStream> _streams = [];
    private ProfileSelector _profilesInUse = profiles();

    public int Queued => _queue.Reader.Count;

    public bool IsCrowded => Queued >= CrowdedFrom;

    public bool IsFull => Queued >= QueueCapacity;

    /// <summary>Takes over a block, waiting while the queue is full.</summary>
    public ValueTask QueueAsync(MonitoredStream stream, SampleBlock block, SourceLink sender) =>
        _queue.Writer.WriteAsync(new WorkItem(Action: null, stream, block, sender));

    /// <summary>Takes over a block. False if the queue is full, and the block is then still the caller's.</summary>
    public bool TryQueue(MonitoredStream stream, SampleBlock block, SourceLink sender) =>
        _queue.Writer.TryWrite(new WorkItem(Action: null, stream, block, sender));

    /// <summary>Waits while the queue is full. If the action throws, the worker ends with that exception.</summary>
    public ValueTask QueueAsync(Action action) => _queue.Writer.WriteAsync(new WorkItem(action));

    /// <summary>False if the queue is full. If the action throws, the worker ends with that exception.</summary>
    public bool TryQueue(Action action) => _queue.Writer.TryWrite(new WorkItem(action));

    public void Complete() => _queue.Writer.Complete();

    /// <summary>Runs until <see cref="Complete"/> has been called and the queue is empty.</summary>
    public async Task RunAsync()
    {
        await foreach (var item in _queue.Reader.ReadAllAsync())
        {
            TakeUpNewProfiles();
            item.Action?.Invoke();
            if (item is { Stream: { } stream, Block: { } block, Sender: { } sender })
            {
                using (block)
                {
                    Take(stream, block, sender);
                }
            }
        }

        foreach (var stream in _streams)
        {
            Finish(stream);
        }

        foreach (var sensor in Sensors())
        {
            Finish(sensor);
        }
    }

    /// <summary>Takes a stream that has been restored from the store, before the worker runs.</summary>
    public void Adopt(MonitoredStream stream) => _streams.Add(stream);

    /// <summary>Only an action on the worker may read them.</summary>
    public IEnumerable<MonitoredStream> Streams => _streams;

    public List<MonitoredStream> StreamsOf(SourceLink source) => [.. _streams.Where(stream => stream.Source == source)];

    /// <summary>Flushes the streams of a source that has finished, so that nothing in them waits for later samples.</summary>
    public void End(SourceLink source)
    {
        foreach (var stream in StreamsOf(source))
        {
            stream.HasEnded = true;
            Flush(stream);
        }
    }

    /// <summary>Raises the alarm for streams that have fallen silent, and gives up those that have been silent for long.</summary>
    /// <param name="forgetAfter">How long a stream may send nothing before it is given up.</param>
    /// <param name="onForgotten">Gets each stream that is given up.</param>
    public void CheckForSilence(TimeSpan forgetAfter, Action<MonitoredStream> onForgotten)
    {
        foreach (var stream in _streams.ToList())
        {
            var quiet = clock.GetElapsedTime(stream.HeardAt);
            if (quiet >= forgetAfter)
            {
                Forget(stream, quiet);
                onForgotten(stream);
            }
            else if (!stream.IsSilent && stream.IsOverdue(quiet.TotalSeconds))
            {
                stream.IsSilent = true;
                Drive(stream, quiet.TotalSeconds, static (processor, seconds) => processor.Silence(seconds));
            }
        }

        foreach (var sensor in Sensors().Where(sensor => sensor.Processor?.WaitingSince is not null))
        {
            DriveSensor(sensor.Channels[0], sensor.EndOverdueWaits);
        }
    }

    /// <summary>Applies an operator's edit to a stream's learnt states, or refuses it. Either outcome goes to the store.</summary>
    public void Edit(MonitoredStream stream, QueuedEdit queued)
    {
        if (!_streams.Contains(stream) || stream.Processor is not { } processor)
        {
            stream.Records.RefuseEdit(queued, "The stream has no states at present.");
            return;
        }

        IReadOnlyList<Alarm> changes;
        try
        {
            changes = processor.Edit(queued.Edit);
        }
        catch (StateEditException refusal)
        {
            stream.Records.RefuseEdit(queued, refusal.Message);
            return;
        }
        catch (Exception error)
        {
            StartAfresh(stream, error);
            stream.Records.RefuseEdit(queued, FailedSummary);
            return;
        }

        stream.Records.TakeEdit(queued, changes);
        LogEdit(stream, queued.Edit);
    }

    private void LogEdit(MonitoredStream stream, StateEdit edit)
    {
        string id = DisplayText.Escape(stream.Id);
        string description = DisplayText.Escape(edit.Describe());
        LogEdited(id, description);
    }

    private void Take(MonitoredStream stream, SampleBlock block, SourceLink sender)
    {
        _streams.Add(stream);

        // Only the samples of the stream's own source are counted, because the count is stored with that source's position.
        int inSnapshot = sender == stream.Source ? stream.Progress.Add(block) : 0;
        stream.Hear(block);
        stream.CombinedIn?.Hear();
        if (inSnapshot >= block.Count)
        {
            return;
        }

        if (inSnapshot == 0)
        {
            Process(stream, block);
            return;
        }

        using var rest = new SampleBlock(block.Stream, block.TimeOf(inSnapshot), block.SampleRate, block.Samples[inSnapshot..]);
        Process(stream, rest);
    }

    private void Process(MonitoredStream stream, SampleBlock block) =>
        Drive(stream, block, static (processor, samples) => processor.Process(samples));

    private void Flush(MonitoredStream stream) => Drive<object?>(stream, input: null, static (processor, _) => processor.Flush());

    private void Finish(MonitoredStream stream)
    {
        // In a stored stream, whatever waits for later samples is in the snapshot, and goes on after the restart.
        if (!stream.Source.IsStored)
        {
            Flush(stream);
        }

        if (stream.Processor?.Remarks() is { } remarks)
        {
            LogRemarks(DisplayText.Escape(stream.Id), DisplayText.Escape(remarks));
        }
    }

    private void Finish(MonitoredSensor sensor)
    {
        if (!sensor.Source.IsStored)
        {
            DriveSensor(sensor.Channels[0], sensor.Flush);
        }

        if (sensor.Processor?.Remarks() is { } remarks)
        {
            LogRemarks(DisplayText.Escape(sensor.Id), DisplayText.Escape(remarks));
        }
    }

    /// <summary>The sensors that raise the events of some of the worker's streams.</summary>
    private List<MonitoredSensor> Sensors() => [.. _streams.Select(stream => stream.CombinedIn).OfType<MonitoredSensor>().Distinct()];

    private void Forget(MonitoredStream stream, TimeSpan quiet)
    {
        string reason = $"Nothing has come for {quiet.TotalDays:0.#} days, so the stream is no longer monitored.";
        Drive(stream, reason, static (processor, reason) => processor.Abandon(reason));
        if (stream.Sensor is { } sensor)
        {
            DriveSensor(stream, () => sensor.Remove(stream, reason));
        }

        stream.Records.ClearAll(reason);
        stream.Records.Forget();
        _streams.Remove(stream);
    }

    private void TakeUpNewProfiles()
    {
        var latest = profiles();
        if (latest == _profilesInUse)
        {
            return;
        }

        _profilesInUse = latest;
        foreach (var stream in _streams)
        {
            Drive(stream, latest.For(stream.Id), (processor, profile) =>
            {
                var (next, changes) = processor.Under(profile);
                stream.Processor = next;
                return changes;
            });
        }
    }

    /// <summary>
    /// Runs one step of a stream's processor, and records the changes that it makes. The step's input is passed apart from the step,
    /// so that no closure is allocated for each block.
    /// </summary>
    private void Drive<T>(MonitoredStream stream, T input, Func<StreamProcessor, T, IReadOnlyList<Alarm>> step)
    {
        IReadOnlyList<Alarm> changes;
        try
        {
            stream.Processor ??= new StreamProcessor(stream.Id, _profilesInUse.For(stream.Id));
            stream.Sensor?.Connect(stream, _profilesInUse);
            string? refusedBefore = stream.Processor.ModelRefusal;
            changes = step(stream.Processor, input);
            if (stream.Processor.ModelRefusal is { } refusal && refusal != refusedBefore)
            {
                LogRefusal(DisplayText.Escape(stream.Id), refusal);
            }
        }
        catch (Exception error)
        {
            StartAfresh(stream, error);
            return;
        }

        IReadOnlyList<Alarm> ofSensor;
        try
        {
            ofSensor = stream.Sensor?.Follow(stream, _profilesInUse) ?? [];
        }
        catch (Exception error)
        {
            ofSensor = StartAfresh(stream.Sensor!, error);
        }

        stream.Records.Take(changes, ofSensor);
        if (stream.Sensor?.TakeFirstLoss() is { } loss)
        {
            LogRemarks(DisplayText.Escape(stream.Sensor.Id), DisplayText.Escape(loss));
        }
    }

    /// <summary>Runs a step of a sensor alone, and records its changes by way of one of its channels.</summary>
    private void DriveSensor(MonitoredStream channel, Func<IReadOnlyList<Alarm>> step)
    {
        IReadOnlyList<Alarm> changes;
        try
        {
            changes = step();
        }
        catch (Exception error)
        {
            changes = StartAfresh(channel.Sensor!, error);
        }

        channel.Records.Take(changes: [], ofSensor: changes);
    }

    /// <summary>Drops the processor of a sensor that has thrown, and returns its all-clears. Its channels go on.</summary>
    private List<Alarm> StartAfresh(MonitoredSensor sensor, Exception error)
    {
        LogFailed(error, DisplayText.Escape(sensor.Id));
        return sensor.StartAfresh(FailedSummary);
    }

    /// <summary>Drops a processor that has thrown. Its state can no longer be trusted, but that of the other streams can.</summary>
    private void StartAfresh(MonitoredStream stream, Exception error)
    {
        stream.Processor = null;
        stream.Records.ClearAll(FailedSummary);
        LogFailed(error, DisplayText.Escape(stream.Id));
    }

    [LoggerMessage(LogLevel.Information, "Stream {Stream}: an operator's edit is applied: {Edit}")]
    private partial void LogEdited(string stream, string edit);

    [LoggerMessage(LogLevel.Warning, "Stream {Stream}: {Remarks}")]
    private partial void LogRemarks(string stream, string remarks);

    [LoggerMessage(LogLevel.Error, "Stream {Stream} is monitored without models, because {Refusal}")]
    private partial void LogRefusal(string stream, string refusal);

    [LoggerMessage(LogLevel.Error, "Stream {Stream} failed, and starts afresh with its next block")]
    private partial void LogFailed(Exception error, string stream);

    /// <summary>Either an action, or a block with its stream and the source that sent it.</summary>
    private readonly record struct WorkItem(
        Action? Action, MonitoredStream? Stream = null, SampleBlock? Block = null, SourceLink? Sender = null);
}
