using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Hooks.Alertmanager;
using StreamMonitor.Service.Hooks.Email;
using StreamMonitor.Service.Hooks.Exec;
using StreamMonitor.Service.Hooks.Files;
using StreamMonitor.Service.Hooks.Mqtt;
using StreamMonitor.Service.Hooks.Webhook;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>
/// The kinds of hook, by the <c>Type</c> that names them in the settings. A line here is all that a new kind needs outside its folder:
/// the schema and the checks of its keys follow from what its settings record reads.
/// </summary>
internal static class HookKinds
{
    public static readonly Dictionary<string, Func<SettingsSection, Hook>> Types = new(StringComparer.OrdinalIgnoreCase)
    {
        ["webhook"] = section => new WebhookHook(WebhookSettings.Read(section)),
        ["alertmanager"] = section => new AlertmanagerHook(AlertmanagerSettings.Read(section)),
        ["email"] = section => new EmailHook(EmailSettings.Read(section)),
        ["mqtt"] = section => new MqttHook(MqttHookSettings.Read(section)),
        ["file"] = section => new FileHook(FileHookSettings.Read(section)),
        ["exec"] = section => new ExecHook(ExecSettings.Read(section)),
    };

    /// <summary>Null if the section names no known type, which is then reported as a problem.</summary>
    public static Hook? Read(SettingsSection section) => section.Typed(Types, WebhookSettings.HintForType);
}
