using StreamMonitor.Waveforms.Tables;
using StreamMonitor.Waveforms.Text;

namespace StreamMonitor.Waveforms.Files;

/// <summary>
/// Reads any text format, holding the first lines back until they show which it is. Live text is judged at fixed line counts,
/// never by what happens to have arrived, so the result does not depend on how the bytes were cut.
/// </summary>
internal sealed class TextRecording(string stem, ReadOptions options, FileNotices notices)
{
    // Live text is first judged after this many lines, and again each time that they have grown by a quarter.
    private const int FewestLines = 16;

    // These bound the lines that are held back. The smaller number of bytes applies once there are ample lines to judge by.
    private const int MostLines = 4096;
    private const int AmpleBytes = 1 << 20;
    private const int MostBytes = 16 << 20;

    private readonly LineReader _lines = new(options, notices);
    private readonly TextFormats _formats = new(stem, options, notices);
    private readonly List<TextLine> _head = [];
    private LineFormat? _format;
    private int _nextLook = FewestLines;
    private bool _hasContent;

    /// <summary>Lines up to this offset were read before, so they give no samples and no notices.</summary>
    public long AlreadyRead { get; init; }

    /// <summary>Is called with the offset up to which every sample has been yielded.</summary>
    public Action<long>? Reached { get; init; }

    /// <summary>Where the input must stand when <see cref="Blocks"/> is called again.</summary>
    public long Position { get; private set; }

    public IEnumerable<SampleBlock> Blocks(ByteWindow input)
    {
        bool more = true;
        while (true)
        {
            // Everything is handed over before a step that may have to wait.
            bool pause = !more || (input.IsLive && !_lines.HasLine(input));
            if (pause)
            {
                _format?.Flush();
            }

            while (_format is not null && _format.Ready.TryDequeue(out var block))
            {
                yield return block;
            }

            if (pause && _format is not null)
            {
                Reached?.Invoke(Math.Max(Position, AlreadyRead));
            }

            if (!more)
            {
                yield break;
            }

            more = Step(input);
        }
    }

    /// <summary>Reads one line. Returns false at the end of the input.</summary>
    private bool Step(ByteWindow input)
    {
        TextLine? next;
        try
        {
            notices.IsMuted = Position < AlreadyRead;
            next = _lines.Read(input);
        }
        finally
        {
            Position = input.Offset;
        }

        if (next is not { } line)
        {
            Begin(_format ?? _formats.Of(_head, lastChance: true, whole: true));
            _format!.Finish();
            return false;
        }

        if (_format is not null)
        {
            Add(line);
            return true;
        }

        HoldBack(line, input.IsLive);
        return true;
    }

    /// <summary>Keeps a line while the format is unknown, and tries to recognise the format when that is due.</summary>
    private void HoldBack(TextLine line, bool isLive)
    {
        _head.Add(line);
        int byteLimit = _head.Count >= TextFormats.AmpleLines ? AmpleBytes : MostBytes;
        bool full = _head.Count >= MostLines || line.End >= byteLimit;
        if (!_hasContent && !Dialect.IsBlankOrComment(line.Text))
        {
            _hasContent = true;
            Begin(_formats.Declared(line.Text));
        }

        if (_format is null && (full || (isLive && _head.Count == _nextLook)))
        {
            _nextLook += Math.Max(4, _nextLook / 4);
            Begin(_formats.Of(_head, lastChance: full, whole: false));
        }
    }

    /// <summary>Hands the lines that were held back to the format, if one was recognised.</summary>
    private void Begin(LineFormat? format)
    {
        _format = format;
        if (format is not null)
        {
            _head.ForEach(Add);
            _head.Clear();
        }
    }

    private void Add(TextLine line)
    {
        notices.IsMuted = line.End <= AlreadyRead;
        _format!.Add(line);
        if (line.End <= AlreadyRead)
        {
            _format.Flush();
            while (_format.Ready.TryDequeue(out var block))
            {
                block.Dispose();
            }
        }
    }
}
