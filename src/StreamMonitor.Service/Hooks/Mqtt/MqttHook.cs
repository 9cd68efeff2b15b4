using MQTTnet;
using MQTTnet.Protocol;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Mqtt;

/// <summary>Publishes a message at QoS 1. Alarms are rare, so each has a connection of its own, and none can go stale.</summary>
internal sealed class MqttHook : Hook
{
    private readonly MqttBroker _broker;
    private readonly string _topic;

    public MqttHook(SettingsSection section)
        : base(section)
    {
        _broker = new MqttBroker(section, "hook");
        _topic = section.Text("Topic") ?? "streammon/alarms";
        if (_topic.AsSpan().ContainsAny('+', '#'))
        {
            section.Problem("Topic", "cannot hold + or #");
        }
    }

    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        await _broker.ConnectAsync(client, keepSession: false, Timeout, cancel);
        var result = await client.PublishStringAsync(_topic, message.ToLine(this), MqttQualityOfServiceLevel.AtLeastOnce, false, cancel);
        await client.TryDisconnectAsync();
        return result.IsSuccess ? null : new Failure($"the broker answered {result.ReasonCode}");
    }
}
