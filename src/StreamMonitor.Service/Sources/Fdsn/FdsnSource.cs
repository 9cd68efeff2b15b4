namespace StreamMonitor.Service.Sources.Fdsn;

/// <summary>Plays a span of time from a dataselect service, as fast as it comes.</summary>
internal sealed class FdsnSource(FdsnSettings settings) : Source(settings.Common)
{
    /// <summary>The same data without a daemon, for <c>replay</c>.</summary>
    public FdsnWindow Window { get; } = new(settings);

    public FdsnSettings Settings => settings;

    public override bool IsLive => false;

    public override bool IsInTimeOrder => true;

    public override string Origin => $"fdsn {settings.Start}";

    public override async Task RunAsync(SourceLink link, CancellationToken stop)
    {
        var played = new PlayedStreams(link);
        bool hasData = false;
        await foreach (var block in Window.ReadAsync(link.ReadOptions(), link.Clock, stop))
        {
            hasData = true;
            if (played.Fresh(block) is { } fresh)
            {
                await played.AddAsync(fresh, stop);
            }
        }

        if (!hasData)
        {
            link.Warn("the service has no data for these streams and times");
        }
    }
}
