using System.Buffers;
using MQTTnet;
using MQTTnet.Protocol;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources.Mqtt;

/// <summary>Subscribes at QoS 1 in a lasting session, so that the broker keeps what comes while we are away or behind.</summary>
internal sealed class MqttSource : Source
{
    private readonly MqttBroker _broker;
    private readonly Reconnection _reconnection;
    private readonly MqttPayloads _payloads;
    private readonly string[] _topics;

    public MqttSource(SettingsSection section)
        : base(section)
    {
        _broker = new MqttBroker(section, "source");
        _reconnection = new Reconnection(section);
        _payloads = new MqttPayloads(section);
        _topics = section.List("Topics", required: true) ?? [];
    }

    public override string IfNoData => "nothing may be published on the Topics";

    public override Task ProbeAsync(TimeProvider clock) => _broker.Address.ProbeAsync(_reconnection.Timeout, clock);

    public override Task RunAsync(SourceLink link, CancellationToken stop) =>
        _reconnection.RunAsync(link, () => SessionAsync(link, stop), stop);

    private async Task SessionAsync(SourceLink link, CancellationToken stop)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        var lost = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        client.DisconnectedAsync += _ => Task.FromResult(lost.TrySetResult());

        // A message is acknowledged when this returns, and the broker sends only so many before that: a full pipeline slows it.
        client.ApplicationMessageReceivedAsync += received => ReceiveAsync(link, received.ApplicationMessage);
        bool remembered = await link.Clock.WithinAsync(
            _reconnection.Timeout, $"the broker at {_broker.Address} did not answer", token => SubscribeAsync(client, link, token), stop);
        link.Connected($"subscribed at {_broker.Address}, in {(remembered ? "the session that it had kept" : "a new session")}");
        await lost.Task.WaitAsync(stop);
        throw new IOException($"the connection to {_broker.Address} was lost");
    }

    /// <summary>Subscribes on every connection, because a broker that has restarted may have forgotten us.</summary>
    private async Task<bool> SubscribeAsync(IMqttClient client, SourceLink link, CancellationToken stop)
    {
        var connection = await _broker.ConnectAsync(client, keepSession: true, _reconnection.Timeout, stop);
        var request = _topics.Aggregate(
            new MqttClientSubscribeOptionsBuilder(),
            (builder, topic) => builder.WithTopicFilter(topic, MqttQualityOfServiceLevel.AtLeastOnce));
        var results = (await client.SubscribeAsync(request.Build(), stop)).Items;
        var refused = results.Where(result => result.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2).ToList();
        refused.ForEach(result => link.Warn($"the broker refused the topic {result.TopicFilter.Topic}"));
        return refused.Count < results.Count ? connection.IsSessionPresent : throw new IOException("the broker refused every topic");
    }

    private async Task ReceiveAsync(SourceLink link, MqttApplicationMessage message)
    {
        // A retained message is an old one, sent again on each subscription.
        if (message.Retain)
        {
            return;
        }

        try
        {
            byte[] payload = message.Payload.Length <= link.Limits.RecordBytes
                ? message.Payload.ToArray()
                : throw new FormatException($"it is above Monitor:Limits:RecordBytes, {link.Limits.RecordBytes}");
            foreach (var block in _payloads.Read(message.Topic, payload, link))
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
