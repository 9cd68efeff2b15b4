using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>
/// Plays recordings in time order, or follows them as they grow. It can wait, so a full pipeline slows it and loses nothing.
/// </summary>
internal sealed class FilesSource : Source
{
    private const double WallSecondsPerBlock = 0.25;

    private readonly string _path;
    private readonly double _speed;
    private readonly bool _follow;
    private readonly TimeSpan _poll;
    private readonly double? _maxAgeHours;
    private readonly ReadOptions _options;

    public FilesSource(SettingsSection section)
        : base(section)
    {
        _path = section.FilePath("Path", required: true) ?? "";
        _speed = section.Number("Speed", 0, 1e6) ?? (IsPipe ? 0 : 1);
        _follow = (section.Flag("Follow") ?? false) && !IsPipe;
        IsLive = (section.Flag("Live") ?? true) && (_follow || IsPipe);
        _poll = section.Seconds("PollSeconds", 0.01, 3600) ?? TimeSpan.FromSeconds(1);
        _maxAgeHours = section.Number("MaxAgeHours", 0, 1e6);
        _options = ReadTextOptions(section);

        // What is followed may be empty so far, but a folder that is not there at all is a slip of the pen.
        if (section.IsForDaemon && _path.Length > 0 && !(_follow && (Directory.Exists(_path) || _path.Contains('*'))))
        {
            RecordingPaths.Expand([_path], notice => section.Problem("Path", notice.ToString()));
        }
    }

    public override bool IsLive { get; }

    public override string? Origin => IsPipe ? null : $"{(_follow ? "follow" : "files")} {Path.GetFullPath(_path)}";

    private bool IsPipe => _path == "-";

    public override Task RunAsync(SourceLink link, CancellationToken stop)
    {
        var options = _options with { Report = link.Report, Limits = link.Limits };
        return _follow ? FollowAsync(link, options, stop) : PlayAsync(link, options, stop);
    }

    private static ReadOptions ReadTextOptions(SettingsSection section)
    {
        string? name = section.Text("Encoding");
        var encoding = name is null ? null : ReadOptions.FindEncoding(name);
        if (name is not null && encoding is null)
        {
            section.Problem("Encoding", $"{DisplayText.Quote(name)} is not an encoding such as cp1251 or gbk");
        }

        return new ReadOptions(_ => { }, SourceSettings.ReadSampleRate(section), "the source's SampleRate")
        {
            Columns = section.List("Column") ?? [],
            DateOrder = section.Choice<DateOrder>("DateOrder"),
            Encoding = encoding,
            Names = OptionNames.Settings,
        };
    }

    private async Task PlayAsync(SourceLink link, ReadOptions options, CancellationToken stop)
    {
        var files = RecordingPaths.Expand([_path], link.Report);
        var pacer = new Pacer(_speed, link.Clock);
        link.Connected($"playing {files.Count} file(s), {(_speed == 0 ? "unpaced" : $"at {_speed} times real time")}");
        double longest = _speed == 0 ? double.PositiveInfinity : WallSecondsPerBlock * _speed;
        var played = new PlayedStreams(link);
        foreach (var block in TimeOrder.Merge(files, options, longest, stop).Select(played.Fresh).OfType<SampleBlock>())
        {
            await Task.Delay(pacer.WaitFor(block), link.Clock, stop);
            await played.AddAsync(block, stop);
        }
    }

    private async Task FollowAsync(SourceLink link, ReadOptions options, CancellationToken stop)
    {
        var ignoreBefore = _maxAgeHours is { } hours ? link.Clock.GetUtcNow().UtcDateTime.AddHours(-hours) : DateTime.MinValue;
        var follower = new FolderFollower(_path, options, ignoreBefore, link);
        link.Connected($"following {_path}");
        using var timer = new PeriodicTimer(_poll, link.Clock);
        do
        {
            await follower.LookAsync(stop);
        }
        while (!link.Once && await timer.WaitForNextTickAsync(stop));
    }
}
