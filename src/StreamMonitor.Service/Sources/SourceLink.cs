using System.Text.Json;
using Microsoft.Extensions.Logging;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources;

/// <summary>A source's way into the pipeline, and its account of itself.</summary>
internal sealed partial class SourceLink(Source source, IBlockSink sink, InputLimits limits, TimeProvider clock, ILogger logger)
    : IDisposable
{
    // The queues are bounded in blocks, so this bounds their memory.
    private const int LongestBlock = 4096;

    private readonly SemaphoreSlim _stepping = new(1);
    private object? _position;
    private bool _isTorn;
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

    public string? StoredPosition { get; set; }

    public long Samples => Interlocked.Read(ref _samples);

    /// <summary>Packets, records and rows that could not be read.</summary>
    public long BadInputs => Interlocked.Read(ref _badInputs);

    /// <summary>Those that found the pipeline full and could not wait, or whose stream was refused.</summary>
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
        where T : class, new() => (T)(_position = StoredPosition is null ? new T() : JsonSerializer.Deserialize<T>(StoredPosition)!);

    /// <summary>Adds blocks and moves the position past them. No checkpoint comes in between, nor ever again if it is cut short.</summary>
    public async ValueTask StepAsync(Func<ValueTask> step, CancellationToken stop)
    {
        await _stepping.WaitAsync(stop);
        try
        {
            _isTorn = true;
            await step();
            _isTorn = false;
        }
        finally
        {
            _stepping.Release();
        }
    }

    /// <summary>Holds the source between two steps, and gives its position as JSON.</summary>
    public async Task WithPositionAsync(Func<string?, Task> use, CancellationToken stop)
    {
        await _stepping.WaitAsync(stop);
        try
        {
            await (_isTorn ? Task.CompletedTask : use(_position is null ? null : JsonSerializer.Serialize(_position)));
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
        Interlocked.Add(ref taken ? ref _samples : ref _droppedSamples, count);
        return taken;
    }

    /// <summary>Takes over a block of a source that cannot wait.</summary>
    public void AddOrDrop(SampleBlock block)
    {
        int count = block.Count;
        if (sink.TryAdd(this, block))
        {
            Interlocked.Add(ref _samples, count);
        }
        else if (Interlocked.Add(ref _droppedSamples, count) is var dropped && long.Log2(dropped) != long.Log2(dropped - count))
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
    /// Counts a bad input. After the first few the log hears ever more rarely of them, so that one sender cannot flood it.
    /// </summary>
    public void Refuse(string what)
    {
        long count = Interlocked.Increment(ref _badInputs);
        if (count <= 20 || long.IsPow2(count))
        {
            Write(LogLevel.Error, count < 20 ? what : $"{what} ({count} bad inputs so far; not all are shown)");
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

    public void Connected(string text)
    {
        _fault = null;
        Inform(text);
    }

    public void Failed(string cause, TimeSpan? retry = null)
    {
        _fault = cause;
        Interlocked.Increment(ref _failures);
        Write(
            retry is null ? LogLevel.Error : LogLevel.Warning,
            retry is { } wait ? $"{cause}; trying again in {wait.TotalSeconds:0.#} s" : cause);
    }

    private async ValueTask<bool> AddInPiecesAsync(SampleBlock block)
    {
        using (block)
        {
            bool taken = true;
            for (int at = 0; taken && at < block.Count; at += LongestBlock)
            {
                int count = Math.Min(LongestBlock, block.Count - at);
                taken = await sink.AddAsync(
                    this, new SampleBlock(block.Stream, block.TimeOf(at), block.SampleRate, block.Samples.Slice(at, count)));
            }

            return taken;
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
