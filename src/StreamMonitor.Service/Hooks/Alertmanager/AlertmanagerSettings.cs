using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Alertmanager;

/// <summary>The settings of a hook of the type <c>alertmanager</c>.</summary>
internal sealed record AlertmanagerSettings : KindSettings
{
    // Longer than Alertmanager's default group_wait and group_interval together.
    private static readonly TimeSpan DefaultHold = TimeSpan.FromMinutes(6);

    public required HookSettings Common { get; init; }

    /// <summary>Where alerts are posted.</summary>
    public required Uri AlertsUrl { get; init; }

    /// <summary>How often open alarms are posted again.</summary>
    public required TimeSpan Resend { get; init; }

    /// <summary>The least time for which an alert fires.</summary>
    public required TimeSpan Hold { get; init; }

    public static AlertmanagerSettings Read(SettingsSection section) => new()
    {
        Common = HookSettings.Read(section),
        AlertsUrl = ReadAlertsUrl(section),
        Resend = section.Seconds("ResendSeconds", 0.1, 3600) ?? TimeSpan.FromMinutes(1),
        Hold = section.Seconds("HoldSeconds", 0, 86_400) ?? DefaultHold,
    };

    /// <summary><c>Url</c> may be the address of the instance, or any address within its API.</summary>
    private static Uri ReadAlertsUrl(SettingsSection section)
    {
        var url = section.Url("Url", required: true);
        if (url is null)
        {
            return HttpAddress.Missing;
        }

        string root = url.AbsolutePath.Split("/api/v2")[0].TrimEnd('/');
        return new UriBuilder(url) { Path = $"{root}/api/v2/alerts" }.Uri;
    }
}
