using System.Net;
using System.Net.Http.Headers;
using System.Text;

namespace StreamMonitor.Service.Connections;

/// <summary>Makes HTTP clients for addresses from the settings.</summary>
internal static class HttpAddress
{
    /// <summary>Stands in for a required address that is missing or wrong. Such settings are refused, so it is never used.</summary>
    public static readonly Uri Missing = new("about:blank");

    // In bytes. A reply is held in memory whole.
    private const int LargestReply = 256 << 20;

    // A connection that lived for ever would miss a change in DNS.
    private static readonly TimeSpan ConnectionLifetime = TimeSpan.FromMinutes(5);

    /// <summary>A client with no time limit of its own.</summary>
    /// <param name="url">Credentials in it are used; HttpClient would silently leave them out.</param>
    /// <param name="download">Whether to follow redirects, which turn a POST into a GET, and to answer challenges such as Digest.</param>
    public static HttpClient Client(Uri url, bool download = false)
    {
        var handler = new SocketsHttpHandler { AllowAutoRedirect = download, PooledConnectionLifetime = ConnectionLifetime };
        var client = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan, MaxResponseContentBufferSize = LargestReply };
        client.DefaultRequestHeaders.UserAgent.ParseAdd("streammon");

        string[] login = url.UserInfo.Split(':', 2);
        string user = Uri.UnescapeDataString(login[0]);
        string? password = login.Length > 1 ? Uri.UnescapeDataString(login[1]) : null;
        if (user.Length == 0)
        {
            return client;
        }

        if (download)
        {
            handler.Credentials = new NetworkCredential(user, password);
        }
        else
        {
            string basic = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{password}"));
            client.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", basic);
        }

        return client;
    }
}
