using Microsoft.Extensions.Configuration;
using StreamMonitor.Service.Settings;
using StreamMonitor.Service.Sources.Http;

namespace StreamMonitor.Service.Web;

/// <summary>Where the dashboard and the API are served, and to whom.</summary>
internal sealed class WebSettings
{
    public const string UsualUrl = "http://127.0.0.1:5080";

    /// <summary>The most bytes in the body of a request to any route but ingest, which has a setting of its own.</summary>
    public const int LargestBody = 16 << 10;

    public WebSettings(SettingsSection root, IConfiguration kestrel, IReadOnlyList<HttpSource> ingest)
    {
        var monitor = root.Section("Monitor");
        var web = monitor.Section("Web");
        Kestrel = kestrel;
        ReadToken = web.Secret(nameof(ReadToken));
        OperateToken = web.Secret(nameof(OperateToken));
        Ingest = ingest.Count > 0 ? ingest[0] : null;
        RequestsPerSecond = web.Integer(nameof(RequestsPerSecond), 1, 100_000) ?? 200;
        LiveConnections = web.Integer(nameof(LiveConnections), 1, 900) ?? 100;
        AllowedHosts = Split(root.Text(nameof(AllowedHosts)));

        string[] given = Split(root.Text(nameof(Urls)));
        string[] endpoints = [.. kestrel.GetSection("Endpoints").GetChildren().Select(endpoint => endpoint["Url"]).OfType<string>()];
        IsDefault = given.Length == 0 && endpoints.Length == 0;
        Urls = ChooseUrls(given, endpoints);
        var parsed = Urls.Select(Parse).ToList();
        if (parsed.Exists(url => url is not { Scheme: "http" or "https", PathAndQuery: "/" }))
        {
            root.Problem(nameof(Urls), $"must be addresses like {UsualUrl}, with ; between them, or none");
        }

        bool isExposed = parsed.Exists(url => url is { IsLoopback: false });
        NeedsTokens = isExposed || ReadToken is not null || OperateToken is not null;
        var firstNamedUrl = IsDefault ? null : parsed.Find(CanBeLinkedTo);
        PublicUrl = web.Url(nameof(PublicUrl)) ?? firstNamedUrl;
        CheckTokens(monitor, web, isExposed);
        foreach (var source in ingest.Skip(1))
        {
            monitor.Problem($"Sources:{source.Name}", "there can be only one source of type http");
        }
    }

    /// <summary>The addresses to listen on. If there are none, no port is opened.</summary>
    public string[] Urls { get; }

    /// <summary>Whether the settings name no address.</summary>
    public bool IsDefault { get; }

    public IConfiguration Kestrel { get; }

    /// <summary>False only on loopback, with neither of the two tokens below.</summary>
    public bool NeedsTokens { get; }

    public string? ReadToken { get; }

    /// <summary>The token for changes, such as labels and silences. It also allows reading.</summary>
    public string? OperateToken { get; }

    public HttpSource? Ingest { get; }

    /// <summary>The dashboard's address as operators reach it, for the links in messages.</summary>
    public Uri? PublicUrl { get; }

    public string[] AllowedHosts { get; }

    /// <summary>The limit for each client address. Accepted requests to <c>/api/v1/ingest</c> do not count towards it.</summary>
    public int RequestsPerSecond { get; }

    public int LiveConnections { get; }

    private static string[] Split(string? list) =>
        list?.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];

    /// <summary>As in any ASP.NET Core program, Kestrel's own endpoints take the place of <c>Urls</c>.</summary>
    private static string[] ChooseUrls(string[] given, string[] endpoints)
    {
        if (endpoints.Length > 0)
        {
            return endpoints;
        }

        return given switch
        {
            [] => [UsualUrl],
            ["none"] => [],
            _ => given,
        };
    }

    /// <summary>Kestrel takes the hosts * and + for every address of the machine, but <see cref="Uri"/> refuses them.</summary>
    private static Uri? Parse(string url)
    {
        string withoutWildcards = url.Replace("//*", "//0.0.0.0").Replace("//+", "//0.0.0.0");
        return Uri.TryCreate(withoutWildcards, UriKind.Absolute, out var uri) ? uri : null;
    }

    /// <summary>False for a port that the system chooses, and for a host that stands for every address of the machine.</summary>
    private static bool CanBeLinkedTo(Uri? url) => url is { Port: > 0, Host: not ("0.0.0.0" or "[::]") };

    private void CheckTokens(SettingsSection monitor, SettingsSection web, bool isExposed)
    {
        string[] tokens = [.. new[] { ReadToken, OperateToken, Ingest?.Token }.OfType<string>()];
        if (NeedsTokens && Ingest is { Token: null })
        {
            string problem = isExposed ? "is needed, because other machines can reach Urls" : "is needed, as Monitor:Web has one";
            monitor.Problem($"Sources:{Ingest.Name}:Token", problem);
        }
        else if (isExposed && tokens.Length == 0)
        {
            web.Problem(nameof(OperateToken), "this or ReadToken is needed, because other machines can reach Urls");
        }

        bool areDistinct = tokens.Distinct().Count() == tokens.Length;
        bool areVisibleAscii = string.Concat(tokens).All(character => character is > ' ' and <= '~');
        if (!areDistinct || !areVisibleAscii)
        {
            web.Problem(nameof(OperateToken), "the tokens for reading, operating and ingesting must differ, and be ASCII without spaces");
        }
    }
}
