using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources;

/// <summary>How much of a stream has been passed on: the time of its first sample, their number, and when the next is due.</summary>
internal sealed record Played(long First, long Samples, long Due);

/// <summary>The position of a source that is read from its start each time. What an earlier run passed on is skipped.</summary>
internal sealed class PlayedStreams(SourceLink link)
{
    // What has been passed on, in this run or an earlier one. This is the stored position.
    private readonly Dictionary<string, Played> _played = link.Resume<Dictionary<string, Played>>();

    // What has been read in this run, whether it was passed on or skipped.
    private readonly Dictionary<string, (long First, long Samples)> _read = [];

    /// <summary>Returns the part of a block that is new, or null, and disposes of the rest.</summary>
    public SampleBlock? Fresh(SampleBlock block)
    {
        var (first, readBefore) = _read.GetValueOrDefault(block.Stream, (block.Start, 0));
        _read[block.Stream] = (first, readBefore + block.Count);
        double old = SamplesToSkip(block, first, readBefore);
        if (old <= 0)
        {
            return block;
        }

        using (block)
        {
            return old >= block.Count
                ? null
                : new SampleBlock(block.Stream, block.TimeOf((int)old), block.SampleRate, block.Samples[(int)old..]);
        }
    }

    /// <summary>Passes on the block that <see cref="Fresh"/> has just returned.</summary>
    public ValueTask AddAsync(SampleBlock block, CancellationToken stop) => link.StepAsync(() => PassOnAsync(block), stop);

    private double SamplesToSkip(SampleBlock block, long first, long readBefore)
    {
        if (!_played.TryGetValue(block.Stream, out var played))
        {
            return 0;
        }

        // Counting is exact even where the clock jumps. If the stream now begins elsewhere, the count means nothing, and time must do.
        return played.First == first
            ? played.Samples - readBefore
            : Math.Round(DataTime.SecondsBetween(block.Start, played.Due) * block.SampleRate);
    }

    private async ValueTask PassOnAsync(SampleBlock block)
    {
        // Taken first, because the block is no longer ours once the link has it.
        string stream = block.Stream;
        var read = _read[stream];
        var played = new Played(read.First, read.Samples, block.End);
        if (await link.AddAsync(block))
        {
            _played[stream] = played;
        }
    }
}
