using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>Reads one part of a followed file portion by portion, and knows when its next portion is due.</summary>
/// <param name="file">The file.</param>
/// <param name="recording">Reads the part.</param>
/// <param name="first">How the part begins, if that is known. Nothing is then read, or held in memory, before that time has come.</param>
internal sealed class FileCursor(FollowedFile file, GrowingRecording recording, (string Stream, long Start)? first) : IDisposable
{
    // The portion after the next has a say in the time, or one record with a date far in the future would hold back the rest.
    private const int PortionsAhead = 2;

    private readonly Queue<Portion> _ahead = new();
    private (string Stream, long Start)? _first = first;
    private IEnumerator<Portion>? _portions;
    private bool _hasMissedLook;

    public FollowedFile File => file;

    /// <inheritdoc cref="GrowingRecording.End"/>
    public long End => recording.End;

    /// <summary>Whether the pass that <see cref="Begin"/> began has more to give.</summary>
    public bool IsReading => _portions is not null;

    /// <summary>The stream and the start of its next block, or null if it has none at hand.</summary>
    public (string Stream, long Start)? Next =>
        _ahead.TryPeek(out var portion) && portion.Blocks is [var block, ..] ? (block.Stream, block.Start) : _first;

    /// <summary>The data time at which its next portion is due. A portion without blocks is due at once.</summary>
    public long Due
    {
        get
        {
            long due = Next?.Start ?? long.MinValue;
            foreach (var portion in _ahead)
            {
                if (portion.Blocks is [var block, ..])
                {
                    due = Math.Min(due, block.Start);
                }
            }

            return due;
        }
    }

    /// <summary>Begins a pass over what the part holds. If it is the last, the end of the file is read as it stands.</summary>
    public void Begin(bool isLast)
    {
        _portions = recording.Portions(finished: isLast).GetEnumerator();
        if (_first is null)
        {
            ReadAhead();
        }
    }

    /// <summary>
    /// A pass ends where the file did when it was first read. After this call another follows at once, so that what has been added
    /// meanwhile comes before the stream's next file.
    /// </summary>
    public void MissLook() => _hasMissedLook = _ahead.Count > 0;

    /// <summary>The next portion. It is null if nothing had been read ahead, and <see cref="Due"/> may then have changed.</summary>
    public Portion? Take()
    {
        _ahead.TryDequeue(out var portion);
        ReadAhead();
        return portion;
    }

    public void Dispose()
    {
        foreach (var block in _ahead.SelectMany(portion => portion.Blocks))
        {
            block.Dispose();
        }

        _ahead.Clear();
        _portions?.Dispose();
        _portions = null;
    }

    private void ReadAhead()
    {
        while (_ahead.Count < PortionsAhead && _portions!.MoveNext())
        {
            _ahead.Enqueue(_portions.Current);
            if (_portions.Current.Blocks.Count > 0)
            {
                _first = null;
            }
        }

        if (_ahead.Count > 0)
        {
            return;
        }

        Dispose();
        if (_hasMissedLook)
        {
            _hasMissedLook = false;
            Begin(isLast: false);
        }
    }
}
