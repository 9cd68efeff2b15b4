using System.Buffers;
using MQTTnet;
using MQTTnet.Protocol;
using StreamMonitor.Service.Connections;

namespace StreamMonitor.Service.Sources.Mqtt;

/// <summary>Subscribes at QoS 1 in a lasting session, so that the broker keeps what comes while the daemon is away or behind.</summary>
internal sealed class MqttSource(MqttSourceSettings settings) : Source(settings.Common)
{
    private readonly MqttPayloads _payloads = new(settings);

    public override string IfNoData => "nothing may be published on the Topics";

    private ServerAddress Address => settings.Broker.Address;

    private TimeSpan Timeout => settings.Reconnection.Timeout;

    public override Task ProbeAsync(TimeProvider clock) => Address.ProbeAsync(Timeout, clock);

    public override Task RunAsync(SourceLink link, CancellationToken stop) =>
        settings.Reconnection.RunAsync(link, () => SessionAsync(link, stop), stop);

    private async Task SessionAsync(SourceLink link, CancellationToken stop)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        var lost = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        client.DisconnectedAsync += _ =>
        {
            lost.TrySetResult();
            return Task.CompletedTask;
        };

        // A message is acknowledged when this returns, and the broker sends only so many before that: a full pipeline slows it.
        client.ApplicationMessageReceivedAsync += received => ReceiveAsync(link, received.ApplicationMessage);
        bool hadSession = await link.Clock.WithinAsync(
            Timeout, $"the broker at {Address} did not answer", token => SubscribeAsync(client, link, token), stop);
        link.Connected($"subscribed at {Address}, in {(hadSession ? "the session that it had kept" : "a new session")}");
        await lost.Task.WaitAsync(stop);
        throw new IOException($"the connection to {Address} was lost");
    }

    /// <summary>
    /// Connects, and returns whether the broker had kept the session. It subscribes either way, because a broker that has restarted
    /// may have forgotten the subscriptions.
    /// </summary>
    private async Task<bool> SubscribeAsync(IMqttClient client, SourceLink link, CancellationToken stop)
    {
        var connection = await settings.Broker.ConnectAsync(client, keepSession: true, Timeout, stop);
        var request = new MqttClientSubscribeOptionsBuilder();
        foreach (string topic in settings.Topics)
        {
            request.WithTopicFilter(topic, MqttQualityOfServiceLevel.AtLeastOnce);
        }

        var reply = await client.SubscribeAsync(request.Build(), stop);
        var refused = reply.Items.Where(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2).ToList();
        foreach (var item in refused)
        {
            link.Warn($"the broker refused the topic {item.TopicFilter.Topic}");
        }

        if (refused.Count == reply.Items.Count)
        {
            throw new IOException("the broker refused every topic");
        }

        return connection.IsSessionPresent;
    }

    private async Task ReceiveAsync(SourceLink link, MqttApplicationMessage message)
    {
        // A retained message is an old one, sent again on each subscription.
        if (message.Retain)
        {
            return;
        }

        if (message.Payload.Length > link.Limits.RecordBytes)
        {
            link.Refuse($"a message on {message.Topic}: it is above Monitor:Limits:RecordBytes, {link.Limits.RecordBytes}");
            return;
        }

        try
        {
            foreach (var block in _payloads.Read(message.Topic, message.Payload.ToArray(), link))
            {
                await link.AddAsync(block);
            }
        }
        catch (FormatException error)
        {
            link.Refuse($"a message on {message.Topic}: {error.Message}");
        }
    }
}
