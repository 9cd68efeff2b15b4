using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources;

/// <summary>All that a running source sees of the daemon. It takes the source's blocks, position and messages, and counts them.</summary>
internal sealed partial class SourceLink(Source source, IBlockSink sink, InputLimits limits, TimeProvider clock, ILogger logger)
    : IDisposable
{
    // The queues are bounded in blocks, so this bounds their memory.
    public const int LongestBlock = 4096;

    // After so many, only every bad input whose number is a power of two is logged.
    private const int BadInputsLoggedInFull = 20;

    private readonly SemaphoreSlim _stepping = new(1);
    private object? _position;

    // It stays true after a step that has thrown: the position may then not match the blocks that were added.
    private bool _hasUnfinishedStep;
    private long _samples;
    private long _badInputs;
    private long _droppedSamples;
    private long _failures;
    private volatile string? _fault;

    public Source Source => source;

    /// <summary>Which of the source's stations it is to read.</summary>
    public Shard Shard { get; init; } = Shard.Whole;

    public string Name => Shard.NameWithin(source);

    public InputLimits Limits => limits;

    public TimeProvider Clock => clock;

    /// <summary>Whether to finish on catching up, instead of waiting for more.</summary>
    public bool Once { get; init; }

    /// <summary>Whether its position and its streams' snapshots are stored.</summary>
    public bool IsStored { get; init; }

    /// <summary>The JSON of the position at which an earlier run left off, or null.</summary>
    public string? StoredPosition { get; set; }

    public long Samples => Interlocked.Read(ref _samples);

    /// <summary>Packets, records and rows that could not be read.</summary>
    public long BadInputs => Interlocked.Read(ref _badInputs);

    /// <summary>Samples that found the pipeline full and could not wait, or whose stream was refused.</summary>
    public long DroppedSamples => Interlocked.Read(ref _droppedSamples);

    public long Failures => Interlocked.Read(ref _failures);

    /// <summary>What keeps it from its data at present, or null.</summary>
    public string? Fault => _fault;

    /// <summary>The wall clock, as data time.</summary>
    public long Now => clock.DataTimeNow();

    public SourceStatus Status() => new(Name, Fault, Samples, DroppedSamples, BadInputs, Failures);

    public ReadOptions ReadOptions(double? sampleRate = null) => new(Report, sampleRate, "the source's SampleRate") { Limits = limits };

    /// <summary>The source's position as it was stored, or a new one. The source changes it only inside <see cref="StepAsync"/>.</summary>
    public T Resume<T>()
        where T : class, new()
    {
        var position = StoredPosition is null ? new T() : JsonSerializer.Deserialize<T>(StoredPosition)!;
        _position = position;
        return position;
    }

    /// <summary>
    /// Runs a step, in which the source adds blocks and moves its position past them. The position is never stored during a step,
    /// nor after one that has thrown, until a later step succeeds.
    /// </summary>
    public async ValueTask StepAsync(Func<ValueTask> step, CancellationToken stop)
    {
        await _stepping.WaitAsync(stop);
        try
        {
            _hasUnfinishedStep = true;
            await step();
            _hasUnfinishedStep = false;
        }
        finally
        {
            _stepping.Release();
        }
    }

    /// <summary>Runs a step that changes the position and adds no blocks.</summary>
    public ValueTask ChangePositionAsync(Action change, CancellationToken stop)
    {
        ValueTask Step()
        {
            change();
            return ValueTask.CompletedTask;
        }

        return StepAsync(Step, stop);
    }

    /// <summary>Holds the source between two steps, and gives its position as JSON. It does nothing after a failed step.</summary>
    public async Task WithPositionAsync(Func<string?, Task> use, CancellationToken stop)
    {
        await _stepping.WaitAsync(stop);
        try
        {
            if (!_hasUnfinishedStep)
            {
                string? json = _position is null ? null : JsonSerializer.Serialize(_position);
                await use(json);
            }
        }
        finally
        {
            _stepping.Release();
        }
    }

    public void Dispose() => _stepping.Dispose();

    /// <summary>Takes over a block, waiting while the pipeline is full. False if its stream is refused.</summary>
    public async ValueTask<bool> AddAsync(SampleBlock block)
    {
        int count = block.Count;
        bool taken = count <= LongestBlock ? await sink.AddAsync(this, block) : await AddInPiecesAsync(block);
        if (taken)
        {
            Interlocked.Add(ref _samples, count);
        }
        else
        {
            Interlocked.Add(ref _droppedSamples, count);
        }

        return taken;
    }

    /// <summary>Takes over a block of a source that cannot wait.</summary>
    public void AddOrDrop(SampleBlock block)
    {
        int count = block.Count;
        if (sink.TryAdd(this, block))
        {
            Interlocked.Add(ref _samples, count);
            return;
        }

        // It is logged only when the total passes a power of two, so that an overload does not flood the log too.
        long dropped = Interlocked.Add(ref _droppedSamples, count);
        if (long.Log2(dropped) != long.Log2(dropped - count))
        {
            Warn($"{dropped} samples have been dropped so far, because the pipeline was full or their stream was refused");
        }
    }

    public void Report(InputNotice notice)
    {
        if (notice.IsError)
        {
            Refuse(notice.ToString());
        }
        else
        {
            Inform(notice.ToString());
        }
    }

    /// <summary>
    /// Counts a bad input. After the first few they are logged ever more rarely, so that one sender cannot flood it.
    /// </summary>
    public void Refuse(string what)
    {
        long count = Interlocked.Increment(ref _badInputs);
        if (count < BadInputsLoggedInFull)
        {
            Write(LogLevel.Error, what);
        }
        else if (count == BadInputsLoggedInFull || long.IsPow2(count))
        {
            Write(LogLevel.Error, $"{what} ({count} bad inputs so far; not all are shown)");
        }
    }

    public void Inform(string text) => Write(LogLevel.Information, text);

    public void Warn(string text) => Write(LogLevel.Warning, text);

    /// <summary>With no stream yet there is nothing to fall silent, so a source that was set up wrongly would look well.</summary>
    public void WarnIfNoData()
    {
        // A shard may well have no stations.
        if (Samples == 0 && Fault is null && Shard.Count == 1 && source.IfNoData is { } advice)
        {
            Warn($"no data has come so far; {advice}");
        }
    }

    /// <summary>Logs that the source can reach its data, and clears its fault.</summary>
    public void Connected(string text)
    {
        _fault = null;
        Inform(text);
    }

    /// <summary>Logs and counts a fault, with the wait before the next attempt if there is to be one.</summary>
    public void Failed(string cause, TimeSpan? retry = null)
    {
        _fault = cause;
        Interlocked.Increment(ref _failures);
        if (retry is { } wait)
        {
            Write(LogLevel.Warning, $"{cause}; trying again in {wait.TotalSeconds:0.#} s");
        }
        else
        {
            Write(LogLevel.Error, cause);
        }
    }

    private async ValueTask<bool> AddInPiecesAsync(SampleBlock block)
    {
        using (block)
        {
            for (int at = 0; at < block.Count; at += LongestBlock)
            {
                int count = Math.Min(LongestBlock, block.Count - at);
                var piece = new SampleBlock(block.Stream, block.TimeOf(at), block.SampleRate, block.Samples.Slice(at, count));
                if (!await sink.AddAsync(this, piece))
                {
                    return false;
                }
            }

            return true;
        }
    }

    private void Write(LogLevel level, string text)
    {
        string safe = DisplayText.Escape(text);
        LogText(level, Name, safe);
    }

    [LoggerMessage("Source {Source}: {Text}")]
    private partial void LogText(LogLevel level, string source, string text);
}
