using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>
/// Plays recordings in time order, or follows them as they grow. It can wait, so a full pipeline slows it and loses nothing.
/// </summary>
internal sealed class FilesSource(FilesSettings settings) : Source(settings.Common)
{
    // A paced recording is cut into blocks that take this long to play, so that it arrives as steadily as a live stream.
    private const double WallSecondsPerBlock = 0.25;

    // A backlog is read for at least this long between two looks, or listing a large folder would take most of the time.
    private static readonly TimeSpan ShortestTurn = TimeSpan.FromSeconds(1);

    public override bool IsLive => settings.IsLive;

    public override bool IsInTimeOrder => !settings.Follow && !settings.IsPipe;

    public override string? Origin =>
        settings.IsPipe ? null : $"{(settings.Follow ? "follow" : "files")} {Path.GetFullPath(settings.Path)}";

    public override Task RunAsync(SourceLink link, CancellationToken stop)
    {
        var options = link.ReadOptions(settings.SampleRate) with
        {
            Columns = settings.Columns,
            DateOrder = settings.DateOrder,
            Encoding = settings.Encoding,
            Names = OptionNames.Settings,
        };
        return settings.Follow ? FollowAsync(link, options, stop) : PlayAsync(link, options, stop);
    }

    private async Task PlayAsync(SourceLink link, ReadOptions options, CancellationToken stop)
    {
        var files = RecordingPaths.Expand([settings.Path], link.Report);
        bool isPaced = settings.Speed != 0;
        string pace = isPaced ? $"at {settings.Speed} times real time" : "unpaced";
        link.Connected($"playing {files.Count} file(s), {pace}");

        double longestBlockSeconds = isPaced ? WallSecondsPerBlock * settings.Speed : double.PositiveInfinity;
        var pacer = new Pacer(settings.Speed, link.Clock);
        var played = new PlayedStreams(link);
        foreach (var block in TimeOrder.Merge(files, options, longestBlockSeconds, stop))
        {
            if (played.Fresh(block) is { } fresh)
            {
                await Task.Delay(pacer.WaitFor(fresh), link.Clock, stop);
                await played.AddAsync(fresh, stop);
            }
        }
    }

    private async Task FollowAsync(SourceLink link, ReadOptions options, CancellationToken stop)
    {
        var ignoreBefore = settings.MaxAgeHours is { } hours ? link.Clock.GetUtcNow().UtcDateTime.AddHours(-hours) : DateTime.MinValue;
        using var follower = new FolderFollower(settings.Path, options, ignoreBefore, link);
        link.Connected($"following {settings.Path}");
        using var timer = new PeriodicTimer(settings.Poll, link.Clock);
        var turn = settings.Poll > ShortestTurn ? settings.Poll : ShortestTurn;
        do
        {
            await follower.LookAsync(turn, stop);
        }
        while (follower.HasBacklog || (!link.Once && await timer.WaitForNextTickAsync(stop)));
    }
}
