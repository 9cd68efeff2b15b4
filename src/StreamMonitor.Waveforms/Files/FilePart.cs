using StreamMonitor.Waveforms.MiniSeed;

namespace StreamMonitor.Waveforms.Files;

/// <summary>A stretch of a file that is read in one pass, and the earliest time at which one of its streams begins.</summary>
internal sealed record FilePart(long Start, Func<IEnumerable<SampleBlock>> Read)
{
    /// <summary>
    /// A miniSEED file that holds one channel after another gives a part for each, so that they can be played side by side.
    /// Channels whose records are interleaved share a part. Faults are left to be reported when a part is read.
    /// </summary>
    public static List<FilePart> Split(RecordingFile file, ReadOptions options)
    {
        FilePart Whole(long start) => new(start, () => file.Read(options));
        var silent = options with { Report = _ => { } };
        try
        {
            var source = file.Open();
            if (!source.CanSeek)
            {
                // A pipe can be opened and read only once.
                return [new FilePart(long.MinValue, () => file.Read(options, () => source))];
            }

            using (source)
            {
                using var input = new ByteWindow(source);
                var notices = new FileNotices(file.Path, silent.Report);
                var records = new MiniSeedReader(input, notices) { RecordBytes = options.Limits.RecordBytes };
                if (FileFormats.Of(input, options) == FileFormat.MiniSeed && RecordSpan.Index(records) is [_, ..] spans)
                {
                    return [.. spans.Select((span, i) => Part(file, options, span.Start, i == 0 ? 0 : span.First, End(spans, i)))];
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [Whole(long.MinValue)];
        }

        using var first = file.Read(silent).FirstOrDefault();
        return [Whole(first?.Start ?? long.MinValue)];
    }

    // Each part runs up to the next, so that damage between them is reported once.
    private static long End(List<RecordSpan> spans, int i) => i + 1 < spans.Count ? spans[i + 1].First : long.MaxValue;

    private static FilePart Part(RecordingFile file, ReadOptions options, long start, long from, long to)
    {
        Stream OpenAtPart()
        {
            var source = file.Open();
            source.Position = from;
            return source;
        }

        return new FilePart(start, () => file.Read(options, OpenAtPart, to));
    }
}
