namespace StreamMonitor.Service.Settings;

/// <summary>
/// Says when a file has changed and come to rest. It looks once a second, because change notifications miss network mounts
/// and the swapped links by which configuration tools deploy files.
/// </summary>
internal sealed class FileWatch : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    // For each path, its stamp when a change was last reported, and at the latest look.
    private readonly Dictionary<string, (Stamp Reported, Stamp Seen)> _files = [];
    private readonly Action<string> _changed;
    private readonly ITimer _timer;

    public FileWatch(IEnumerable<string> paths, Action<string> changed, TimeProvider clock)
    {
        Add(paths);
        _changed = changed;
        _timer = clock.CreateTimer(_ => Look(), null, Interval, Interval);
    }

    /// <summary>Watches more files. It takes no lock, so only the callback may call it while the watch runs.</summary>
    public void Add(IEnumerable<string> paths)
    {
        foreach (string path in paths)
        {
            _files.TryAdd(path, (Reported: StampOf(path), Seen: default));
        }
    }

    public void Dispose() => _timer.Dispose();

    private static Stamp StampOf(string path)
    {
        try
        {
            // Opened, because a link's own time and length say nothing about its target.
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return new Stamp(File.GetLastWriteTimeUtc(file), RandomAccess.GetLength(file));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            return default;
        }
    }

    private void Look()
    {
        // A look that is stuck on a dead mount must not have others pile up behind it.
        if (!Monitor.TryEnter(_files))
        {
            return;
        }

        try
        {
            foreach (var (path, (reported, seen)) in _files.ToList())
            {
                var now = StampOf(path);

                // A file that differs from one look to the next is still being written.
                bool isAtRest = now == seen;
                _files[path] = (Reported: isAtRest ? now : reported, Seen: now);
                if (isAtRest && now != reported)
                {
                    _changed(path);
                }
            }
        }
        finally
        {
            Monitor.Exit(_files);
        }
    }

    private readonly record struct Stamp(DateTime Written, long Length);
}
