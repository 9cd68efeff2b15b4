namespace StreamMonitor.Service.Sources.Http;

/// <summary>Opens <c>POST /api/v1/ingest</c>. The web server reads the requests, and gives their blocks to this source's link.</summary>
internal sealed class HttpSource(HttpSettings settings) : Source(settings.Common)
{
    /// <inheritdoc cref="HttpSettings.Token"/>
    public string? Token => settings.Token;

    public override Task RunAsync(SourceLink link, CancellationToken stop) => Task.Delay(Timeout.InfiniteTimeSpan, link.Clock, stop);
}
