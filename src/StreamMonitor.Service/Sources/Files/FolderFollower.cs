using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>
/// Reads the files that a path names as they grow and as new ones appear, merged in time order. Data that continues a stream where
/// it stands is current, and does not wait for an older backlog of other streams.
/// </summary>
/// <param name="path">A file, a folder or a glob, which may match nothing yet.</param>
/// <param name="options">How to read them.</param>
/// <param name="ignoreBefore">What a file held when it was last written before this is passed over.</param>
/// <param name="link">Takes the blocks.</param>
internal sealed class FolderFollower(string path, ReadOptions options, DateTime ignoreBefore, SourceLink link) : IDisposable
{
    // A block continues its stream if it starts within this many seconds of the stream's end, which allows for a jittery clock.
    private const double ContinuationSeconds = 1;

    // A backlog that starts up to this long before the current data is merged with it: files of one day do not all begin alike.
    private const double SameAgeSeconds = 3600;

    // Beyond this many streams the ends are forgotten. That only makes their next blocks take their turn in the backlog.
    private const int MostStreamEnds = 100_000;

    private readonly OrderedDictionary<string, FollowedFile> _files = [];
    private readonly FollowPosition _position = link.Resume<FollowPosition>();
    private readonly CursorQueue _current = new();
    private readonly CursorQueue _backlog = new();

    // For each stream, the end of the latest block that was passed on.
    private readonly Dictionary<string, long> _streamEnds = [];

    /// <summary>Whether the latest look has left something that is ready to be read.</summary>
    public bool HasBacklog => _backlog.Due is not null;

    /// <summary>Passes on all current data, and then the backlog for the length of a turn. A source that runs once reads it all.</summary>
    public async Task LookAsync(TimeSpan turn, CancellationToken stop)
    {
        // New files are listed before the others are looked at, so that the end of yesterday's file is seen before today's is read.
        Discover(stop);
        QueueWhatIsNew(stop);

        long currentFrom = _current.Due ?? 0;
        while (_current.Due is { } due)
        {
            bool isBacklogNext = _backlog.Due is { } older && older < due && DataTime.SecondsBetween(older, currentFrom) <= SameAgeSeconds;
            await PassOnNextAsync(isBacklogNext ? _backlog : _current, stop);
        }

        long started = link.Clock.GetTimestamp();
        while (HasBacklog)
        {
            await PassOnNextAsync(_backlog, stop);
            if (!link.Once && link.Clock.GetElapsedTime(started) >= turn)
            {
                break;
            }
        }

        await link.ChangePositionAsync(ForgetDeleted, stop);
    }

    public void Dispose()
    {
        _current.Dispose();
        _backlog.Dispose();
    }

    private void QueueWhatIsNew(CancellationToken stop)
    {
        foreach (var (name, file) in _files.ToList())
        {
            stop.ThrowIfCancellationRequested();
            if (file.IsBeingRead)
            {
                file.MissLook();
                continue;
            }

            var info = new FileInfo(name);
            if (!info.Exists)
            {
                _files.Remove(name);
                continue;
            }

            foreach (var cursor in file.Look(info))
            {
                cursor.Begin(isLast: link.Once);
                var queue = ContinuesItsStream(cursor) ? _current : _backlog;
                queue.Add(cursor);
            }
        }
    }

    /// <summary>If it does, the backlog can hold nothing of that stream which has to come first.</summary>
    private bool ContinuesItsStream(FileCursor cursor) =>
        cursor.Next is var (stream, start)
        && _streamEnds.TryGetValue(stream, out long end)
        && Math.Abs(DataTime.SecondsBetween(end, start)) <= ContinuationSeconds;

    /// <summary>Each portion is a step of its own, so a checkpoint never waits for more than one.</summary>
    private async ValueTask PassOnNextAsync(CursorQueue queue, CancellationToken stop)
    {
        stop.ThrowIfCancellationRequested();
        if (queue.TryPeek(out var cursor) && cursor.Take() is { } portion)
        {
            await link.StepAsync(() => PassOnAsync(cursor, portion), stop);
        }

        queue.Reorder();
    }

    private async ValueTask PassOnAsync(FileCursor cursor, Portion portion)
    {
        if (_streamEnds.Count > MostStreamEnds)
        {
            _streamEnds.Clear();
        }

        var times = new ElapsedTimes(_position.Laps);
        foreach (var block in portion.Blocks)
        {
            _streamEnds[block.Stream] = block.End;
            await link.AddAsync(times.Place(block));
        }

        cursor.File.Passed(cursor.End, portion);
    }

    private void ForgetDeleted()
    {
        // If no file at all is found, a mount may just be away for a while, and everything would be read again when it is back.
        if (_files.Count == 0 || _position.Offsets.Count <= _files.Count)
        {
            return;
        }

        var deleted = _position.Offsets.Keys.Except(_files.Keys.Select(Path.GetFullPath)).ToList();
        deleted.ForEach(_position.Forget);
    }

    /// <summary>Starts to follow the files that have appeared.</summary>
    private void Discover(CancellationToken stop)
    {
        var notices = new List<InputNotice>();
        var appeared = RecordingPaths.Expand([path], notices.Add).Where(file => !_files.ContainsKey(file.Path)).ToList();
        ReportListing(notices);
        foreach (var file in appeared)
        {
            stop.ThrowIfCancellationRequested();
            _files[file.Path] = new FollowedFile(file, options, _position, ignoreBefore);
        }
    }

    /// <summary>That nothing is there yet is no fault, but a folder that cannot be read is.</summary>
    private void ReportListing(List<InputNotice> notices)
    {
        string? fault = notices.Find(notice => notice.Cause.StartsWith(RecordingPaths.Unlisted, StringComparison.Ordinal))?.ToString();
        if (fault is not null && fault != link.Fault)
        {
            link.Failed(fault);
        }
        else if (fault is null && link.Fault is not null)
        {
            link.Connected($"{path} can be listed again");
        }
    }
}
