using System.Net;
using System.Text;

namespace StreamMonitor.Service.Connections;

/// <summary>What the clients of the FDSN web services share.</summary>
internal static class FdsnService
{
    // In bytes. The service's reason for a refusal goes into the log, and is often followed by a whole manual.
    private const int LongestReason = 300;

    /// <summary>The address to ask, without a login.</summary>
    /// <param name="url">The address of the host, of any of its services, or of a query. That of a query is kept.</param>
    /// <param name="method">The service, its version and its method, as in <c>station/1/query</c>.</param>
    public static string QueryAddress(Uri url, string method)
    {
        string given = url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');
        if (given.EndsWith("/query", StringComparison.Ordinal) || given.EndsWith("/queryauth", StringComparison.Ordinal))
        {
            return given;
        }

        string root = $"{given}/".Split("/fdsnws/")[0].TrimEnd('/');
        return $"{root}/fdsnws/{method}";
    }

    /// <summary>The parameters that choose channels. An empty location is spelt as two dashes.</summary>
    public static string Selection(string network, string station, string location, string channel) =>
        $"net={network}&sta={station}&loc={(location.Length == 0 ? "--" : location)}&cha={channel}";

    /// <summary>Says in a clause why a request has failed.</summary>
    public static async Task<string> DescribeFaultAsync(HttpResponseMessage response, CancellationToken stop)
    {
        switch (response.StatusCode)
        {
            case HttpStatusCode.BadRequest:
                byte[] body = await response.Content.ReadAsByteArrayAsync(stop);
                string reason = Encoding.UTF8.GetString(body, 0, Math.Min(body.Length, LongestReason));
                return $"it refuses the request: {reason.ReplaceLineEndings(" ")}";
            case HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden:
                return "it needs a login, as user:password@ in the address, or refuses this one";
            case HttpStatusCode.NotFound:
                return "there is no such service; check the address";
            default:
                return $"it answered {(int)response.StatusCode}";
        }
    }
}
