using System.Net;

namespace StreamMonitor.Service.Connections;

/// <summary>What an HTTP reply says about trying again.</summary>
internal static class HttpRetries
{
    // A server must not be able to put a client off for good.
    private const double LongestWaitSeconds = 3600;

    /// <summary>Whether the same request may succeed later.</summary>
    public static bool IsTemporaryFault(this HttpResponseMessage response) =>
        response.StatusCode is HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests or >= HttpStatusCode.InternalServerError;

    /// <summary>The wait that the reply asks for, up to an hour, or null.</summary>
    public static TimeSpan? RetryAfter(this HttpResponseMessage response, TimeProvider clock)
    {
        var header = response.Headers.RetryAfter;
        var asked = header?.Delta ?? (header?.Date - clock.GetUtcNow());
        if (asked is not { Ticks: > 0 } wait)
        {
            return null;
        }

        return TimeSpan.FromSeconds(Math.Min(wait.TotalSeconds, LongestWaitSeconds));
    }
}
