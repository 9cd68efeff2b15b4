namespace StreamMonitor.Waveforms.Files;

/// <summary>Joins recordings into one feed.</summary>
internal static class TimeOrder
{
    /// <summary>
    /// Merges the files' blocks by start time; within a file, each stream keeps its order. A file is opened when its time comes,
    /// so memory follows the number of simultaneous streams and not the length of the archive. The caller disposes of each block.
    /// </summary>
    /// <param name="files">The recordings.</param>
    /// <param name="options">How to read them.</param>
    /// <param name="longestSeconds">Longer blocks are cut up, so that paced playback is smooth.</param>
    /// <param name="cancellation">Checked between files while their start times are found.</param>
    public static IEnumerable<SampleBlock> Merge(
        IEnumerable<RecordingFile> files,
        ReadOptions options,
        double longestSeconds = double.PositiveInfinity,
        CancellationToken cancellation = default)
    {
        var parts = new List<FilePart>();
        foreach (var part in files.SelectMany(file => FilePart.Split(file, options)))
        {
            cancellation.ThrowIfCancellationRequested();
            parts.Add(part with { Read = () => part.Read().SelectMany(block => Cut(block, longestSeconds * block.SampleRate)) });
        }

        // With nothing to merge there is no reading ahead, which would hold back the newest blocks of a pipe.
        foreach (var block in parts is [var only] ? only.Read() : Interleave(parts))
        {
            yield return block;
        }
    }

    /// <summary>Takes over blocks and merges their streams by start time. Each stream keeps its order, and long blocks are cut.</summary>
    public static List<SampleBlock> Merge(IEnumerable<SampleBlock> blocks, int mostSamples)
    {
        var streams = blocks.SelectMany(block => Cut(block, mostSamples)).GroupBy(block => block.Stream);
        return [.. Interleave([.. streams.Select(stream => new FilePart(stream.First().Start, () => stream))])];
    }

    private static IEnumerable<SampleBlock> Interleave(List<FilePart> parts)
    {
        var queue = new PriorityQueue<Cursor, (long Time, int Order)>();
        foreach (var part in parts)
        {
            queue.Enqueue(new Cursor(part.Read().GetEnumerator()), (part.Start, queue.Count));
        }

        try
        {
            while (queue.TryPeek(out var cursor, out var place))
            {
                if (cursor.Take() is { } block)
                {
                    yield return block;
                }

                if (cursor.ReadAhead() is { } next)
                {
                    queue.DequeueEnqueue(cursor, (next, place.Order));
                }
                else
                {
                    queue.Dequeue().Dispose();
                }
            }
        }
        finally
        {
            foreach (var (cursor, _) in queue.UnorderedItems)
            {
                cursor.Dispose();
            }
        }
    }

    private static IEnumerable<SampleBlock> Cut(SampleBlock block, double mostSamples)
    {
        int size = (int)Math.Clamp(mostSamples, 1, block.Count);
        if (size == block.Count)
        {
            yield return block;
            yield break;
        }

        using (block)
        {
            for (int i = 0; i < block.Count; i += size)
            {
                yield return new SampleBlock(
                    block.Stream, block.TimeOf(i), block.SampleRate, block.Samples.Slice(i, Math.Min(size, block.Count - i)));
            }
        }
    }

    private sealed class Cursor(IEnumerator<SampleBlock> blocks) : IDisposable
    {
        private readonly Queue<SampleBlock> _ahead = new();

        public SampleBlock? Take() => _ahead.TryDequeue(out var block) ? block : null;

        /// <summary>
        /// When the next block is due, or null at the end. Its successor has a say, or one record with a date far in
        /// the future would hold the rest of its file back until every other file had been played.
        /// </summary>
        public long? ReadAhead()
        {
            while (_ahead.Count < 2 && blocks.MoveNext())
            {
                _ahead.Enqueue(blocks.Current);
            }

            return _ahead.Min(block => (long?)block.Start);
        }

        public void Dispose()
        {
            while (Take() is { } block)
            {
                block.Dispose();
            }

            blocks.Dispose();
        }
    }
}
