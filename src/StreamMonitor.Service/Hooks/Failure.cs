using StreamMonitor.Service.Connections;

namespace StreamMonitor.Service.Hooks;

/// <summary>Why a message did not arrive.</summary>
/// <param name="Cause">It is logged and stored, so it never holds an address or a secret.</param>
/// <param name="IsFinal">Whether the receiver has refused the message for good, so that a retry is of no use.</param>
/// <param name="RetryAfter">The wait that the receiver asked for.</param>
internal sealed record Failure(string Cause, bool IsFinal = false, TimeSpan? RetryAfter = null)
{
    /// <summary>The failure that an HTTP reply stands for, or null if it is a success.</summary>
    public static Failure? FromResponse(HttpResponseMessage response, TimeProvider clock)
    {
        if (response.IsSuccessStatusCode)
        {
            return null;
        }

        return new Failure($"the receiver answered {(int)response.StatusCode}", !response.IsTemporaryFault(), response.RetryAfter(clock));
    }
}
