using StreamMonitor.Waveforms.MiniSeed;

namespace StreamMonitor.Waveforms.Files;

/// <summary>A stretch of a followed file that is yet to be read in one pass.</summary>
/// <param name="From">Its offset.</param>
/// <param name="To">The offset after it. The last part of a file has <see cref="long.MaxValue"/>, because it may grow.</param>
internal sealed record UnreadPart(long From, long To = long.MaxValue)
{
    /// <summary>A stream that it holds and a time that its samples do not precede, or null if none was found.</summary>
    public (string Stream, long Start)? First { get; init; }

    /// <summary>The file as it was when it was divided.</summary>
    public FileMark? Mark { get; init; }

    /// <summary>Divides a file from an offset on, as <see cref="FilePart.Split"/> does. Faults are reported when a part is read.</summary>
    public static List<UnreadPart> Split(RecordingFile recording, ReadOptions options, long offset)
    {
        var silent = options with { Report = _ => { } };
        try
        {
            using var file = recording.Open();
            if (!file.CanSeek || file.Length <= offset)
            {
                return [new UnreadPart(offset)];
            }

            if (OfMiniSeed(file, silent, offset) is [_, ..] parts)
            {
                return parts;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [new UnreadPart(offset)];
        }

        using var first = new GrowingRecording(recording.Path, silent).ReadRest().FirstOrDefault();
        return [new UnreadPart(offset) { First = first is null ? null : (first.Stream, first.Start) }];
    }

    /// <summary>There are no parts if the file is of another format.</summary>
    private static List<UnreadPart> OfMiniSeed(Stream file, ReadOptions options, long offset)
    {
        if (FileFormats.Of(new ByteWindow(file), options) != FileFormat.MiniSeed)
        {
            return [];
        }

        var mark = FileMark.Of(file, file.Length);
        file.Position = offset;
        var notices = new FileNotices("", options.Report);
        var reader = new MiniSeedReader(new ByteWindow(file, offset), notices) { RecordBytes = options.Limits.RecordBytes };
        var spans = RecordSpan.Index(reader);
        var parts = new List<UnreadPart>();
        foreach (var (i, span) in spans.Index())
        {
            // Each part runs up to the next, so that damage between them is reported once.
            long from = i == 0 ? offset : span.First;
            long to = i + 1 < spans.Count ? spans[i + 1].First : long.MaxValue;
            parts.Add(new UnreadPart(from, to) { First = (span.Stream, span.Start), Mark = mark });
        }

        return parts;
    }
}
