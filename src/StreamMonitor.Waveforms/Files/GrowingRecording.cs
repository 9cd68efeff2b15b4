using System.Diagnostics.CodeAnalysis;
using StreamMonitor.Waveforms.MiniSeed;

namespace StreamMonitor.Waveforms.Files;

/// <summary>Follows a file while it is being written. It never waits, and keeps nothing open between calls.</summary>
/// <param name="path">The file, which need not exist yet.</param>
/// <param name="options">How to read it.</param>
/// <param name="offset">The <see cref="Offset"/> that an earlier instance had reached.</param>
internal sealed class GrowingRecording(string path, ReadOptions options, long offset = 0)
{
    // A SAC, WAV or gzip file that is not whole is taken to be damaged for good once it has not grown for this many calls.
    private const int IdleCallsOfDamagedFile = 10;

    private readonly FileNotices _notices = new(path, options.Report);
    private FileFormat? _format;
    private TextRecording? _text;
    private FileMark? _mark;
    private int _idleCalls;
    private bool _caughtUp;
    private bool _refused;
    private bool _unreadable;

    /// <summary>The bytes whose samples have been yielded, once an enumeration has ended.</summary>
    public long Offset { get; private set; } = offset;

    /// <summary>As <see cref="RecordingFile.Named"/>.</summary>
    public bool Named { get; init; } = true;

    private RecordingFile Recording => new(path, Named);

    /// <summary>The whole records and rows that were added since the last call. The caller disposes of each block.</summary>
    [SuppressMessage("Naming", "CA1711", Justification = "It reads what is new; it is not a newer Read.")]
    public IEnumerable<SampleBlock> ReadNew() => Read(finished: false);

    /// <summary>For a file that will grow no more: also reads a last line without an ending, and a table of very few rows.</summary>
    public IEnumerable<SampleBlock> ReadRest() => Read(finished: true);

    private IEnumerable<SampleBlock> Read(bool finished)
    {
        using var blocks = Look(finished).GetEnumerator();
        while (MoveNext(blocks))
        {
            yield return blocks.Current;
        }

        _notices.Finish();
    }

    private bool MoveNext(IEnumerator<SampleBlock> blocks)
    {
        try
        {
            return blocks.MoveNext();
        }
        catch (Exception error) when (error is NotYetWrittenException or FileNotFoundException or DirectoryNotFoundException)
        {
            _caughtUp = error is NotYetWrittenException;
        }
        catch (Exception error) when (error is FormatException || (error is IOException or UnauthorizedAccessException && !_unreadable))
        {
            _refused = error is FormatException;
            _unreadable = !_refused;
            Recording.Report(error, _notices);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // An earlier call has reported that the file cannot be read. The next call tries again.
        }

        return false;
    }

    private IEnumerable<SampleBlock> Look(bool finished)
    {
        using var file = Recording.Open();
        if (!file.CanSeek)
        {
            throw new IOException("it is a pipe, and only a file can be followed");
        }

        long length = file.Length;
        if (length < Offset || _mark?.Matches(file) == false)
        {
            StartAgain();
        }

        _idleCalls = _mark?.Length == length ? _idleCalls + 1 : 0;
        _mark = FileMark.Of(file, length);
        _unreadable = false;
        if (_refused || length == 0 || (_caughtUp && _idleCalls > 0 && !finished))
        {
            yield break;
        }

        _caughtUp = false;
        ByteWindow From(long position)
        {
            file.Position = position;
            return new ByteWindow(finished ? file : new UnfinishedFile(file, length), position) { IsLive = true };
        }

        _format ??= FileFormats.Of(From(0), options);
        var blocks = _format switch
        {
            FileFormat.MiniSeed => Records(From(Offset)),
            FileFormat.Text => Rows(From(_text?.Position ?? 0)),
            _ => Whole(length, finished),
        };
        foreach (var block in blocks)
        {
            yield return block;
        }
    }

    private void StartAgain()
    {
        _notices.IsMuted = false;
        _notices.Note("it was truncated or replaced, and is read again from its start");
        Offset = 0;
        _format = null;
        _text = null;
        _mark = null;
        _refused = false;
    }

    private IEnumerable<SampleBlock> Records(ByteWindow input)
    {
        // Damaged bytes are read again at every call until a good record follows them.
        // Their notices are held back until then, so that the damage is reported only once.
        var held = new List<InputNotice>();
        var notices = new FileNotices(path, held.Add);
        var reader = new MiniSeedReader(input, notices) { RecordBytes = options.Limits.RecordBytes };
        void Reach(long end)
        {
            notices.Finish();
            held.ForEach(notice => _notices.Error(notice.Place, notice.Cause));
            held.Clear();
            Offset = end;
        }

        foreach (var block in reader.Blocks())
        {
            Reach(reader.RecordEnd);
            yield return block;
        }

        Reach(input.Offset);
    }

    private IEnumerable<SampleBlock> Rows(ByteWindow input)
    {
        // The times of rows depend on the rows before them, so a new instance goes over those again.
        _text ??= new TextRecording(Recording.Stem, options, _notices) { AlreadyRead = Offset, Reached = end => Offset = end };
        return _text.Blocks(input);
    }

    /// <summary>Reads a format that cannot be followed piece by piece, once the file has stopped growing.</summary>
    private IEnumerable<SampleBlock> Whole(long length, bool finished)
    {
        if (Offset == length)
        {
            yield break;
        }

        bool isDue = finished || _idleCalls >= IdleCallsOfDamagedFile || (_idleCalls == 1 && IsWhole());
        if (!isDue)
        {
            yield break;
        }

        if (Offset > 0)
        {
            _notices.Note("it has changed, and is read again from its start");
        }

        foreach (var block in Recording.Read(options))
        {
            yield return block;
        }

        Offset = length;
    }

    private bool IsWhole()
    {
        bool whole = true;
        foreach (var block in Recording.Read(options with { Report = notice => whole &= !notice.IsError }))
        {
            block.Dispose();
        }

        return whole;
    }
}
