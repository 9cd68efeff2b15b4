using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>A file of a followed path. It has a cursor at its growing end, and one for each earlier part that is still unread.</summary>
internal sealed class FollowedFile
{
    // After so many looks that found no change, a file's length and time alone are watched, which is far cheaper.
    private const int LooksToRest = 12;

    private readonly string _fullPath;
    private readonly FollowPosition _position;
    private readonly List<FileCursor> _cursors = [];

    // The position's entries for this file. They are put there with the first portion, so a file that waits takes no room.
    private readonly Dictionary<long, long> _unread = [];
    private long _offset;

    private (long Length, DateTime Written) _stamp;
    private int _unchangedLooks;

    /// <param name="file">The file.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="position">Where reading goes on from, and where its progress is kept.</param>
    /// <param name="ignoreBefore">What a new file holds is passed over if it was last written before this.</param>
    public FollowedFile(RecordingFile file, ReadOptions options, FollowPosition position, DateTime ignoreBefore)
    {
        _fullPath = Path.GetFullPath(file.Path);
        _position = position;

        var info = new FileInfo(file.Path);
        if (!position.Offsets.TryGetValue(_fullPath, out long reached))
        {
            reached = info.Exists && info.LastWriteTimeUtc < ignoreBefore ? info.Length : 0;
        }

        var stored = position.Unread.GetValueOrDefault(_fullPath) ?? [];
        var parts = stored.Select(part => new UnreadPart(From: part.Value, To: part.Key)).Concat(UnreadPart.Split(file, options, reached));
        foreach (var part in parts)
        {
            var recording = new GrowingRecording(file.Path, options, part.From)
            {
                Named = file.Named,
                End = part.To,
                Mark = part.Mark,
                Begun = position.Begun.GetValueOrDefault(_fullPath),
            };
            _cursors.Add(new FileCursor(this, recording, part.First));
            Move(part.To, part.From);
        }
    }

    /// <summary>Whether some of it waits to be passed on.</summary>
    public bool IsBeingRead => _cursors.Exists(cursor => cursor.IsReading);

    /// <summary>Takes the place of <see cref="Look"/> while the file is being read.</summary>
    public void MissLook() => _cursors.ForEach(cursor => cursor.MissLook());

    /// <summary>The cursors that may have something new to read.</summary>
    public IEnumerable<FileCursor> Look(FileInfo info)
    {
        // A link's own length and time say nothing about its target, so a link always counts as changed.
        var stamp = (info.Length, info.LastWriteTimeUtc);
        bool isUnchanged = stamp == _stamp && info.LinkTarget is null;
        _unchangedLooks = isUnchanged ? _unchangedLooks + 1 : 0;
        _stamp = stamp;

        _cursors.RemoveAll(cursor => cursor.End != long.MaxValue && !_unread.ContainsKey(cursor.End));
        return _unchangedLooks < LooksToRest ? _cursors : [];
    }

    /// <summary>Moves the position past a portion of the part with this end. It must be called inside a step of the link.</summary>
    public void Passed(long end, Portion portion)
    {
        Move(end, portion.Offset);
        _position.Forget(_fullPath);
        _position.Offsets[_fullPath] = _offset;
        if (_unread.Count > 0)
        {
            _position.Unread[_fullPath] = _unread;
        }

        if (portion.Begun is { } begun)
        {
            _position.Begun[_fullPath] = begun;
        }
    }

    private void Move(long end, long offset)
    {
        if (end == long.MaxValue)
        {
            _offset = offset;
        }
        else if (offset < end)
        {
            _unread[end] = offset;
        }
        else
        {
            _unread.Remove(end);
        }
    }
}
