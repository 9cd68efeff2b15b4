using System.Net;
using System.Net.Http.Headers;
using System.Text;

namespace StreamMonitor.Service.Connections;

/// <summary>Clients for addresses from the settings.</summary>
internal static class HttpAddress
{
    private const int LargestReply = 256 << 20;

    /// <param name="url">Credentials in it are used; HttpClient would silently leave them out.</param>
    /// <param name="download">Whether to follow redirects, which turn a POST into a GET, and to answer challenges such as Digest.</param>
    public static HttpClient Client(Uri url, bool download = false)
    {
        // A connection that lived for ever would miss a change in DNS.
        var handler = new SocketsHttpHandler { AllowAutoRedirect = download, PooledConnectionLifetime = TimeSpan.FromMinutes(5) };
        var client = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        client.MaxResponseContentBufferSize = LargestReply;
        client.DefaultRequestHeaders.UserAgent.ParseAdd("streammon");
        if (url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray() is [{ Length: > 0 } user, .. var rest])
        {
            if (download)
            {
                handler.Credentials = new NetworkCredential(user, rest.FirstOrDefault());
            }
            else
            {
                string basic = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{rest.FirstOrDefault()}"));
                client.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", basic);
            }
        }

        return client;
    }

    /// <summary>The wait that a reply asks for, up to an hour.</summary>
    public static TimeSpan? RetryAfter(this HttpResponseMessage response, TimeProvider clock) =>
        (response.Headers.RetryAfter?.Delta ?? (response.Headers.RetryAfter?.Date - clock.GetUtcNow())) is { Ticks: > 0 } wait
            ? TimeSpan.FromSeconds(Math.Min(wait.TotalSeconds, 3600))
            : null;
}
