using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A block of a stream, or else a chore, which so happens after every block that was queued before it.</summary>
internal readonly record struct WorkItem(
    Action<Worker>? Chore, MonitoredStream? Stream = null, SampleBlock? Block = null, SourceLink? Sender = null);

/// <summary>Drives the processors of its streams from one bounded queue.</summary>
internal sealed partial class Worker(LiveSettings settings, Ledger ledger, TimeProvider clock, ILogger logger)
{
    private const int QueuedBlocks = 1024;

    private readonly Channel<WorkItem> _queue =
        Channel.CreateBounded<WorkItem>(new BoundedChannelOptions(QueuedBlocks) { SingleReader = true });
    private readonly HashSet<MonitoredStream> _streams = [];
    private ProfileSelector _inUse = settings.Profiles;

    public ChannelWriter<WorkItem> Queue => _queue.Writer;

    public int Queued => _queue.Reader.Count;

    /// <summary>Whether its queue is nearly full. One that sources are waiting for is quite full only at moments.</summary>
    public bool IsCrowded => _queue.Reader.Count >= QueuedBlocks * 3 / 4;

    public bool IsFull => _queue.Reader.Count >= QueuedBlocks;

    public async Task RunAsync()
    {
        await foreach (var (chore, stream, block, sender) in _queue.Reader.ReadAllAsync())
        {
            TakeUpNewProfiles();
            chore?.Invoke(this);
            if (stream is not null && block is not null)
            {
                using (block)
                {
                    _streams.Add(stream);
                    Take(stream, block, heardBefore: sender == stream.Source ? stream.Progress.Add(block) : 0);
                }
            }
        }

        foreach (var stream in _streams)
        {
            // What waits for later samples in a stored stream is in its snapshot, and goes on after the restart.
            if (!stream.Source.IsStored)
            {
                Drive(stream, 0, static (processor, _) => processor.Flush());
            }

            if (stream.Processor?.Remarks() is { } remarks)
            {
                LogRemarks(DisplayText.Escape(stream.Id), DisplayText.Escape(remarks));
            }
        }
    }

    /// <summary>Takes a stream from the store, before it runs.</summary>
    public void Adopt(MonitoredStream stream) => _streams.Add(stream);

    public List<MonitoredStream> StreamsOf(SourceLink source) => [.. _streams.Where(stream => stream.Source == source)];

    /// <summary>A source has nothing more, so nothing of its streams should wait.</summary>
    public void End(SourceLink source)
    {
        foreach (var stream in StreamsOf(source))
        {
            stream.HasEnded = true;
            Drive(stream, 0, static (processor, _) => processor.Flush());
        }
    }

    /// <summary>Raises the alarm for streams that have fallen silent, and gives up those that have long been.</summary>
    public void Patrol(TimeSpan forgetAfter, Action<MonitoredStream> forget)
    {
        foreach (var stream in _streams.ToList())
        {
            var quiet = clock.GetElapsedTime(stream.HeardAt);
            if (quiet >= forgetAfter)
            {
                string reason = $"Nothing has come for {quiet.TotalDays:0.#} days, so the stream is no longer monitored.";
                Drive(stream, reason, static (processor, reason) => processor.Abandon(reason));
                stream.Records.ClearAll(reason);
                ledger.Enter(() => ledger.Write(Statement.ForgetStream(stream.Source.Name, stream.Id)));
                _streams.Remove(stream);
                forget(stream);
            }
            else if (!stream.IsSilent && stream.IsOverdue(quiet.TotalSeconds, stream.Processor?.Profile.SilentSeconds ?? 0))
            {
                stream.IsSilent = true;
                Drive(stream, quiet.TotalSeconds, static (processor, seconds) => processor.Silence(seconds));
            }
        }
    }

    private void Take(MonitoredStream stream, SampleBlock block, int heardBefore)
    {
        stream.Hear(block);
        if (heardBefore < block.Count)
        {
            using var rest = heardBefore == 0
                ? null
                : new SampleBlock(block.Stream, block.TimeOf(heardBefore), block.SampleRate, block.Samples[heardBefore..]);
            Drive(stream, rest ?? block, static (processor, fresh) => processor.Process(fresh));
        }
    }

    private void TakeUpNewProfiles()
    {
        if (_inUse == settings.Profiles)
        {
            return;
        }

        _inUse = settings.Profiles;
        foreach (var stream in _streams)
        {
            Drive(stream, _inUse.For(stream.Id), (processor, profile) =>
            {
                (stream.Processor, var changes) = processor.Under(profile);
                return changes;
            });
        }
    }

    private void Drive<T>(MonitoredStream stream, T input, Func<StreamProcessor, T, IReadOnlyList<Alarm>> step)
    {
        IReadOnlyList<Alarm> changes;
        try
        {
            var processor = stream.Processor ??= new StreamProcessor(stream.Id, _inUse.For(stream.Id));
            string? refusedBefore = processor.ModelRefusal;
            changes = step(processor, input);
            if (stream.Processor.ModelRefusal is { } refusal && refusal != refusedBefore)
            {
                LogRefusal(DisplayText.Escape(stream.Id), refusal);
            }
        }
        catch (Exception error)
        {
            // Its state can no longer be trusted, but the other streams' can.
            stream.Processor = null;
            stream.Records.ClearAll("Monitoring of the stream failed, and starts afresh.");
            LogFailed(error, DisplayText.Escape(stream.Id));
            return;
        }

        stream.Records.Take(changes);
    }

    [LoggerMessage(LogLevel.Warning, "Stream {Stream}: {Remarks}")]
    private partial void LogRemarks(string stream, string remarks);

    [LoggerMessage(LogLevel.Error, "Stream {Stream} is monitored without models, because {Refusal}")]
    private partial void LogRefusal(string stream, string refusal);

    [LoggerMessage(LogLevel.Error, "Stream {Stream} failed, and starts afresh with its next block")]
    private partial void LogFailed(Exception error, string stream);
}
