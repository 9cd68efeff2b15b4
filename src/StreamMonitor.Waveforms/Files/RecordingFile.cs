using StreamMonitor.Waveforms.MiniSeed;
using StreamMonitor.Waveforms.Sac;
using StreamMonitor.Waveforms.Wav;

namespace StreamMonitor.Waveforms.Files;

/// <summary>A recording on disk, or <c>-</c> for standard input. Its format is found from its content.</summary>
/// <param name="Path">Where it is.</param>
/// <param name="Named">False if it merely lay in a folder: it may then be a read-me, and is passed over with a note.</param>
internal sealed record RecordingFile(string Path, bool Named = true)
{
    /// <summary>Reads the blocks in file order, as they are asked for. The caller disposes of each.</summary>
    public IEnumerable<SampleBlock> Read(ReadOptions options) => Read(options, Open);

    /// <summary>Reads what <paramref name="open"/> returns, up to the offset <paramref name="end"/> if it is miniSEED.</summary>
    public IEnumerable<SampleBlock> Read(ReadOptions options, Func<Stream> open, long end = long.MaxValue)
    {
        var notices = new FileNotices(Path, options.Report);
        using var blocks = Decode(open, end, options, notices).GetEnumerator();
        while (MoveNext(blocks, notices))
        {
            yield return blocks.Current;
        }

        notices.Finish();
    }

    // Shared for writing and deleting, so that a recorder can go on with its file.
    internal Stream Open() => Path == "-"
        ? Console.OpenStandardInput()
        : new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>What streams without an id of their own are named after.</summary>
    internal string Stem
    {
        get
        {
            if (Path == "-")
            {
                return "stdin";
            }

            string unpackedPath = Path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? Path[..^".gz".Length] : Path;
            return System.IO.Path.GetFileNameWithoutExtension(unpackedPath);
        }
    }

    /// <summary>Turns what ends the reading of a file into a notice.</summary>
    internal void Report(Exception error, FileNotices notices)
    {
        if (error is NoRecordingException && !Named)
        {
            notices.Note($"passed over; {error.Message}");
        }
        else
        {
            notices.Fail(error is FormatException ? error.Message : $"it cannot be read: {error.Message}");
        }
    }

    private bool MoveNext(IEnumerator<SampleBlock> blocks, FileNotices notices)
    {
        try
        {
            return blocks.MoveNext();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or FormatException)
        {
            Report(error, notices);
            return false;
        }
    }

    private IEnumerable<SampleBlock> Decode(Func<Stream> open, long end, ReadOptions options, FileNotices notices)
    {
        using var source = open();
        using var outer = new ByteWindow(source, source.CanSeek ? source.Position : 0) { IsLive = !source.CanSeek };
        var format = FileFormats.Of(outer, options);
        using var unpacked = format == FileFormat.Gzip ? new UnpackedStream(outer, options.Limits, notices) : null;
        using var input = unpacked is null ? outer : new ByteWindow(unpacked) { IsLive = outer.IsLive };
        var contentFormat = unpacked is null ? format : FileFormats.Of(input, options);
        var blocks = contentFormat switch
        {
            FileFormat.MiniSeed => new MiniSeedReader(input, notices, end) { RecordBytes = options.Limits.RecordBytes }.Blocks(),
            FileFormat.Sac => SacReader.Blocks(input, notices),
            FileFormat.Wav => WavReader.Blocks(input, Stem, options, notices),
            FileFormat.Text => new TextRecording(Stem, options, notices).Blocks(input),
            FileFormat.Empty when input.IsCutShort => [],
            var other => throw FileFormats.Refusal(other),
        };
        foreach (var block in blocks)
        {
            yield return block;
        }
    }
}
