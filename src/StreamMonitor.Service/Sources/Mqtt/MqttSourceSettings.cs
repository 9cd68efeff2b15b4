using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.Mqtt;

/// <summary>The settings of a source of the type <c>mqtt</c>.</summary>
internal sealed record MqttSourceSettings : KindSettings
{
    public required SourceSettings Common { get; init; }

    public required MqttBroker Broker { get; init; }

    public required Reconnection Reconnection { get; init; }

    /// <summary>The id of a stream that does not name itself. <c>{topic}</c> is the topic, and <c>{2}</c> its second level.</summary>
    public required string StreamTemplate { get; init; }

    /// <summary>Null finds the rate from the times of the messages.</summary>
    public required double? SampleRate { get; init; }

    /// <summary>Where a JSON message has its values, time, stream and rate.</summary>
    public required JsonPaths Fields { get; init; }

    public required IReadOnlyList<string> Topics { get; init; }

    public static MqttSourceSettings Read(SettingsSection section) => new()
    {
        Common = SourceSettings.Read(section),
        Broker = new MqttBroker(section, role: "source"),
        Reconnection = Reconnection.Read(section),
        StreamTemplate = section.Text("Stream") ?? "{topic}",
        SampleRate = SourceSettings.ReadSampleRate(section),
        Fields = new JsonPaths(
            Values: section.Text("ValueField"),
            Time: section.Text("TimeField"),
            Stream: section.Text("StreamField"),
            Rate: section.Text("RateField")),
        Topics = section.List("Topics", required: true) ?? [],
    };
}
