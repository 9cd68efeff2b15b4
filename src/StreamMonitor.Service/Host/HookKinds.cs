using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Hooks.Alertmanager;
using StreamMonitor.Service.Hooks.Email;
using StreamMonitor.Service.Hooks.Exec;
using StreamMonitor.Service.Hooks.Files;
using StreamMonitor.Service.Hooks.Mqtt;
using StreamMonitor.Service.Hooks.Webhook;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>The kinds of hook, by the <c>Type</c> that names them in the settings.</summary>
internal static class HookKinds
{
    public static readonly Dictionary<string, Func<SettingsSection, Hook>> Types = new(StringComparer.OrdinalIgnoreCase)
    {
        ["webhook"] = section => new WebhookHook(section),
        ["alertmanager"] = section => new AlertmanagerHook(section),
        ["email"] = section => new EmailHook(section),
        ["mqtt"] = section => new MqttHook(section),
        ["file"] = section => new FileHook(section),
        ["exec"] = section => new ExecHook(section),
    };

    public static Hook? Read(SettingsSection section) =>
        section.Typed(Types, given => WebhookHook.IsFormat(given) ? "; that is a Format of the type webhook" : null);
}
