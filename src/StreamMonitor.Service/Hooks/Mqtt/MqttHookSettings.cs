using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Mqtt;

/// <summary>The settings of a hook of the type <c>mqtt</c>.</summary>
internal sealed record MqttHookSettings : KindSettings
{
    public required HookSettings Common { get; init; }

    public required MqttBroker Broker { get; init; }

    public required string Topic { get; init; }

    public static MqttHookSettings Read(SettingsSection section) => new()
    {
        Common = HookSettings.Read(section),
        Broker = new MqttBroker(section, role: "hook"),
        Topic = ReadTopic(section),
    };

    private static string ReadTopic(SettingsSection section)
    {
        string topic = section.Text("Topic") ?? "streammon/alarms";
        if (topic.AsSpan().ContainsAny('+', '#'))
        {
            section.Problem("Topic", "cannot hold + or #");
        }

        return topic;
    }
}
