using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>Reads the files that a path names as they grow and as new ones appear, the oldest first.</summary>
/// <param name="path">A file, a folder or a glob, which may match nothing yet.</param>
/// <param name="options">How to read them.</param>
/// <param name="ignoreBefore">What a file held when it was last written before this is passed over.</param>
/// <param name="link">Takes the blocks.</param>
internal sealed class FolderFollower(string path, ReadOptions options, DateTime ignoreBefore, SourceLink link)
{
    // After so many looks that found no change, a file's length and time alone are watched, which is far cheaper.
    private const int LooksToRest = 12;

    private readonly OrderedDictionary<string, Followed> _files = [];
    private readonly Position _position = link.Resume<Position>();

    // How many bytes of each file have been passed on.
    private Dictionary<string, long> Offsets => _position.Offsets;

    /// <summary>Passes on what is new since the last call.</summary>
    public async Task LookAsync(CancellationToken stop)
    {
        // New files are listed first and read last, so that the end of yesterday's file comes before the start of today's.
        Discover();
        foreach (var (file, followed) in _files.ToList())
        {
            var info = new FileInfo(file);
            if (!info.Exists)
            {
                _files.Remove(file);
                continue;
            }

            followed.Observe(info);
            var blocks = NewBlocks(followed);
            await link.StepAsync(() => PassOnAsync(file, followed.Recording, blocks, stop), stop);
        }

        await link.ChangePositionAsync(ForgetDeleted, stop);
    }

    private IEnumerable<SampleBlock> NewBlocks(Followed followed)
    {
        // No later look will come, so the end of the file is read as it stands.
        if (link.Once)
        {
            return followed.Recording.ReadRest();
        }

        return followed.UnchangedLooks < LooksToRest ? followed.Recording.ReadNew() : [];
    }

    private async ValueTask PassOnAsync(string file, GrowingRecording recording, IEnumerable<SampleBlock> blocks, CancellationToken stop)
    {
        var times = new ElapsedTimes(_position.Laps);
        foreach (var block in blocks)
        {
            stop.ThrowIfCancellationRequested();
            await link.AddAsync(times.Place(block));
        }

        Offsets[Path.GetFullPath(file)] = recording.Offset;
    }

    private void ForgetDeleted()
    {
        // If no file at all is found, a mount may just be away for a while, and everything would be read again when it is back.
        if (_files.Count == 0 || Offsets.Count <= _files.Count)
        {
            return;
        }

        var deleted = Offsets.Keys.Except(_files.Keys.Select(Path.GetFullPath)).ToList();
        foreach (string file in deleted)
        {
            Offsets.Remove(file);
        }
    }

    /// <summary>Starts to follow the files that have appeared: those that are too old to read, and then the others in time order.</summary>
    private void Discover()
    {
        var notices = new List<InputNotice>();
        var appeared = RecordingPaths.Expand([path], notices.Add).Where(file => !_files.ContainsKey(file.Path)).ToList();
        ReportListing(notices);

        var byAge = appeared.ToLookup(file => File.GetLastWriteTimeUtc(file.Path) < ignoreBefore);
        var tooOld = byAge[true];
        var recent = byAge[false].OrderBy(FirstTime);
        foreach (var file in tooOld.Concat(recent))
        {
            var recording = new GrowingRecording(file.Path, options, StartingOffset(file.Path)) { Named = file.Named };
            _files[file.Path] = new Followed(recording);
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

    private long StartingOffset(string file)
    {
        if (Offsets.TryGetValue(Path.GetFullPath(file), out long reached))
        {
            return reached;
        }

        var info = new FileInfo(file);
        return info.Exists && info.LastWriteTimeUtc < ignoreBefore ? info.Length : 0;
    }

    private long FirstTime(RecordingFile file)
    {
        using var first = new GrowingRecording(file.Path, options with { Report = _ => { } }).ReadRest().FirstOrDefault();
        return first?.Start ?? long.MaxValue;
    }

    private sealed class Position
    {
        public Dictionary<string, long> Offsets { get; init; } = [];

        public OrderedDictionary<string, Lap> Laps { get; init; } = [];
    }

    private sealed class Followed(GrowingRecording recording)
    {
        private (long Length, DateTime Written) _stamp;

        public GrowingRecording Recording => recording;

        /// <summary>How many looks in a row have found the same length and time of writing.</summary>
        public int UnchangedLooks { get; private set; }

        public void Observe(FileInfo info)
        {
            // A link's own length and time say nothing about its target, so a link always counts as changed.
            var stamp = (info.Length, info.LastWriteTimeUtc);
            bool isUnchanged = stamp == _stamp && info.LinkTarget is null;
            UnchangedLooks = isUnchanged ? UnchangedLooks + 1 : 0;
            _stamp = stamp;
        }
    }
}
