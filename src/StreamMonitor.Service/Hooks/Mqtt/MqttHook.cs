using MQTTnet;
using MQTTnet.Protocol;

namespace StreamMonitor.Service.Hooks.Mqtt;

/// <summary>Publishes a message at QoS 1. Alarms are rare, so each has a connection of its own, and none can go stale.</summary>
internal sealed class MqttHook(MqttHookSettings settings) : Hook(settings.Common)
{
    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        await settings.Broker.ConnectAsync(client, keepSession: false, Timeout, cancel);
        string payload = message.ToLine(this);
        var result = await client.PublishStringAsync(settings.Topic, payload, MqttQualityOfServiceLevel.AtLeastOnce, retain: false, cancel);
        await client.TryDisconnectAsync();
        return result.IsSuccess ? null : new Failure($"the broker answered {result.ReasonCode}");
    }
}
