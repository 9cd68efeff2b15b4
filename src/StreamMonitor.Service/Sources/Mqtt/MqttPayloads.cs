using System.Text.RegularExpressions;
using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.Mqtt;

/// <summary>Turns messages into blocks: miniSEED as it is, and numbers or JSON under a stream id made from the topic.</summary>
internal sealed partial class MqttPayloads(SettingsSection section)
{
    private readonly string _template = section.Text("Stream") ?? "{topic}";
    private readonly StreamGrids _grids = new(SourceSettings.ReadSampleRate(section));
    private readonly JsonPaths _paths =
        new(section.Text("ValueField"), section.Text("TimeField"), section.Text("StreamField"), section.Text("RateField"));

    /// <exception cref="FormatException">The message cannot be read.</exception>
    public IEnumerable<SampleBlock> Read(string topic, byte[] payload, SourceLink link) => MiniSeedPacket.Begins(payload)
        ? Payload.Read(topic, payload, link.ReadOptions())
        : JsonSamples.Read(payload, _paths).SelectMany(packet => _grids.Add(packet.Stream ?? StreamOf(topic), packet, link.Now));

    [GeneratedRegex(@"\{(topic|[1-9][0-9]?)\}")]
    private static partial Regex Placeholder();

    private string StreamOf(string topic) =>
        Placeholder().Replace(_template, match => int.TryParse(match.Groups[1].ValueSpan, out int level)
        ? topic.Split('/').ElementAtOrDefault(level - 1) ?? throw new FormatException($"its topic has no level {level} for the stream id")
        : topic.Trim('/').Replace('/', '.'));
}
