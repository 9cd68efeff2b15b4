using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;

namespace StreamMonitor.Service.Web;

/// <summary>What a route asks of its caller. One that does not say needs Read for GET, and Operate for all else.</summary>
internal enum Access
{
    Anyone,
    Read,
    Operate,
    Ingest,
}

/// <summary>Stands before every route: the host's name, the requesting site, the rate, and the token.</summary>
internal sealed class Guard(WebSettings settings) : IDisposable
{
    // Scripts and styles come from this server alone, and no other page may frame these.
    private const string ContentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private readonly PartitionedRateLimiter<IPAddress> _rates = PartitionedRateLimiter.Create<IPAddress, IPAddress>(
        client => RateLimitPartition.GetTokenBucketLimiter(client, _ => new TokenBucketRateLimiterOptions
        {
            TokensPerPeriod = settings.RequestsPerSecond,
            TokenLimit = 5 * settings.RequestsPerSecond,
            ReplenishmentPeriod = TimeSpan.FromSeconds(1),
        }));

    public Task CheckAsync(HttpContext context, RequestDelegate next)
    {
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        return Refusal(context)?.ExecuteAsync(context) ?? next(context);
    }

    public bool Allows(HttpRequest request, Access access) => access switch
    {
        Access.Anyone => true,
        Access.Ingest => settings.Ingest?.Token is { } token ? Bears(request, token) : !settings.NeedsTokens,
        _ =>
            !settings.NeedsTokens || Bears(request, settings.OperateToken) || (access == Access.Read && Bears(request, settings.ReadToken)),
    };

    public void Dispose() => _rates.Dispose();

    private static bool Bears(HttpRequest request, string? token)
    {
        static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
        return token is not null && $"{request.Headers.Authorization}".Split(' ', 2) is [var scheme, var given]
            && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
            && CryptographicOperations.FixedTimeEquals(Hash(given.Trim()), Hash(token));
    }

    private IResult? Refusal(HttpContext context)
    {
        var request = context.Request;
        var access = context.GetEndpoint()?.Metadata.OfType<Access?>().LastOrDefault()
            ?? (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method) ? Access.Read : Access.Operate);
        bool isAllowed = Allows(request, access);

        // Samples have the pipeline's own back-pressure.
        using var turn = isAllowed && access == Access.Ingest
            ? null
            : _rates.AttemptAcquire(context.Connection.RemoteIpAddress ?? IPAddress.None);
        if (turn is { IsAcquired: false })
        {
            return Problems.TryLater(context, HttpStatusCode.TooManyRequests, "requests come faster than Monitor:Web:RequestsPerSecond");
        }

        return !IsOurName(request.Host) ? Problems.Of(HttpStatusCode.BadRequest, "the name in the Host header is not in AllowedHosts")
            : access != Access.Anyone
                && IsFromAnotherSite(request) ? Problems.Of(HttpStatusCode.Forbidden, "other sites' pages may not ask")
            : isAllowed ? null
            : NoToken(context, access);
    }

    private IResult NoToken(HttpContext context, Access access)
    {
        string needed = access switch
        {
            Access.Read => "Monitor:Web:ReadToken or OperateToken",
            Access.Operate => "Monitor:Web:OperateToken",
            _ => "the Token of the source of type http",
        };
        context.Response.Headers.WWWAuthenticate = "Bearer";
        bool isKnown = new[] { settings.ReadToken, settings.OperateToken, settings.Ingest?.Token }.Any(t => Bears(context.Request, t));
        return Problems.Of(
            isKnown ? HttpStatusCode.Forbidden : HttpStatusCode.Unauthorized, $"it needs the header Authorization: Bearer, with {needed}");
    }

    /// <summary>Against DNS rebinding, by which any page could reach loopback under a name of its own. Such a page has no token.</summary>
    private bool IsOurName(HostString host) =>
        (settings.NeedsTokens && settings.AllowedHosts.Length == 0)
        || IPAddress.TryParse(host.Host, out _)
        || HostString.MatchesAny(host.Value, [.. settings.AllowedHosts, "localhost", settings.PublicUrl?.Host ?? "localhost"])
        || host.Value is null or "";

    /// <summary>Browsers say where a request comes from, and pages cannot forge that. Programs say nothing.</summary>
    private bool IsFromAnotherSite(HttpRequest request) => $"{request.Headers["Sec-Fetch-Site"]}" switch
    {
        "" => request.Headers.Origin is [{ } origin, ..] && origin.Split("://")[^1] is var site
            && site != request.Host.Value && site != settings.PublicUrl?.Authority,
        var relation => relation is not ("same-origin" or "none"),
    };
}
