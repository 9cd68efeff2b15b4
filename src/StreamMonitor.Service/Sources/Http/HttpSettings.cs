using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources.Http;

/// <summary>The settings of a source of the type <c>http</c>.</summary>
internal sealed record HttpSettings : KindSettings
{
    /// <summary>The bearer token that a request must have, if any.</summary>
    public required string? Token { get; init; }

    public required SourceSettings Common { get; init; }

    public static HttpSettings Read(SettingsSection section) => new()
    {
        Token = section.Secret("Token"),
        Common = SourceSettings.Read(section),
    };
}
