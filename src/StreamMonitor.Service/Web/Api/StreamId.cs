using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Web.Api;

/// <summary>The stream that a route under <c>/api/v1/streams/{id}</c> names.</summary>
internal static class StreamId
{
    // The id is the fourth segment of such a route.
    private const int SegmentsBefore = 3;

    /// <summary>
    /// Reads the id from the request as it was sent. The router leaves %2F as it is, so its value cannot tell a slash from those
    /// three characters.
    /// </summary>
    public static string Of(HttpContext context)
    {
        string target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        string[] segments = target.Split('?')[0].TrimEnd('/').Split('/');

        // It is counted from the end, because a request through a proxy may begin with the server's address.
        var route = ((RouteEndpoint)context.GetEndpoint()!).RoutePattern;
        int fromEnd = route.PathSegments.Count - SegmentsBefore;
        return Uri.UnescapeDataString(segments[^fromEnd]);
    }

    public static BadHttpRequestException NotMonitored(string id) =>
        Problems.NotFound($"no stream {DisplayText.Quote(id)} is being monitored");
}
