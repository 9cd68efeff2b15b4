using System.Diagnostics.CodeAnalysis;
using StreamMonitor.Waveforms.MiniSeed;

namespace StreamMonitor.Waveforms.Files;

/// <summary>Follows a file while it is being written. It never waits, and keeps the file open only while it reads from it.</summary>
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
    private int _idleCalls;
    private bool _caughtUp;
    private bool _refused;
    private bool _unreadable;

    /// <summary>The bytes whose samples have been yielded, once an enumeration has ended.</summary>
    public long Offset { get; private set; } = offset;

    /// <summary>As <see cref="RecordingFile.Named"/>.</summary>
    public bool Named { get; init; } = true;

    /// <summary>For a part of a miniSEED file, the offset at which to stop. Such a part is given up if the file is replaced.</summary>
    public long End { get; init; } = long.MaxValue;

    /// <summary>The file as it was last seen, by which to tell that it has been replaced.</summary>
    public FileMark? Mark { get; set; }

    /// <summary>How much has been yielded of a SAC, WAV or gzip file, while that is not all of it.</summary>
    public BlocksRead? Begun { get; set; }

    private RecordingFile Recording => new(path, Named);

    /// <summary>The whole records and rows that were added since the last call. The caller disposes of each block.</summary>
    [SuppressMessage("Naming", "CA1711", Justification = "It reads what is new; it is not a newer Read.")]
    public IEnumerable<SampleBlock> ReadNew() => Read(finished: false);

    /// <summary>For a file that will grow no more: also reads a last line without an ending, and a table of very few rows.</summary>
    public IEnumerable<SampleBlock> ReadRest() => Read(finished: true);

    /// <summary>The blocks of <see cref="ReadNew"/> or <see cref="ReadRest"/>, with the places at which reading can be taken up.</summary>
    public IEnumerable<Portion> Portions(bool finished)
    {
        // The offset in a text moves only after all the blocks of the lines before it, so those are gathered until it does.
        var rows = new List<SampleBlock>();
        long offsetBeforeRows = Offset;
        foreach (var block in Read(finished))
        {
            if (_format != FileFormat.Text)
            {
                yield return new Portion([block], Offset, Begun);
                continue;
            }

            if (rows.Count > 0 && Offset != offsetBeforeRows)
            {
                yield return new Portion(rows, Offset, Begun: null);
                rows = [];
            }

            offsetBeforeRows = Offset;
            rows.Add(block);
        }

        yield return new Portion(rows, Offset, Begun);
    }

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
        var mark = Inspect();
        long length = mark.Length;
        if (_refused || length == 0 || Offset >= End || (_caughtUp && _idleCalls > 0 && !finished))
        {
            yield break;
        }

        _caughtUp = false;
        using var file = new ReopenedFile(Recording, mark);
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
            _ => Whole(mark, finished),
        };
        foreach (var block in blocks)
        {
            yield return block;
        }
    }

    /// <summary>Marks the file as it is now, and starts again if it is no longer the same.</summary>
    private FileMark Inspect()
    {
        using var file = Recording.Open();
        if (!file.CanSeek)
        {
            throw new IOException("it is a pipe, and only a file can be followed");
        }

        long length = file.Length;
        bool isPart = End != long.MaxValue;
        bool isReplaced = length < (isPart ? End : Offset) || Mark?.Matches(file) == false;
        if (isReplaced && isPart)
        {
            Offset = End;
        }
        else if (isReplaced)
        {
            StartAgain();
        }

        _idleCalls = Mark?.Length == length ? _idleCalls + 1 : 0;
        Mark = FileMark.Of(file, length);
        _unreadable = false;
        return Mark;
    }

    private void StartAgain()
    {
        _notices.IsMuted = false;
        _notices.Note("it was truncated or replaced, and is read again from its start");
        Offset = 0;
        _format = null;
        _text = null;
        Mark = null;
        Begun = null;
        _refused = false;
    }

    private IEnumerable<SampleBlock> Records(ByteWindow input)
    {
        // Damaged bytes are read again at every call until a good record follows them.
        // Their notices are held back until then, so that the damage is reported only once.
        var held = new List<InputNotice>();
        var notices = new FileNotices(path, held.Add);
        var reader = new MiniSeedReader(input, notices, End) { RecordBytes = options.Limits.RecordBytes };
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
    private IEnumerable<SampleBlock> Whole(FileMark mark, bool finished)
    {
        long length = mark.Length;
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

        long readBefore = Begun?.Length == length ? Begun.Count : 0;
        long count = 0;
        foreach (var block in Recording.Read(options, () => new ReopenedFile(Recording, mark)))
        {
            count++;
            if (count <= readBefore)
            {
                block.Dispose();
                continue;
            }

            Begun = new BlocksRead(length, count);
            yield return block;
        }

        Begun = null;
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
