using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources.Http;

/// <summary>Opens <c>POST /api/v1/ingest</c>. The web server does the rest.</summary>
internal sealed class HttpSource(SettingsSection section) : Source(section)
{
    /// <summary>The bearer token that a request must have, if any.</summary>
    public string? Token { get; } = section.Secret(nameof(Token));

    public override Task RunAsync(SourceLink link, CancellationToken stop) => Task.Delay(Timeout.InfiniteTimeSpan, link.Clock, stop);
}
