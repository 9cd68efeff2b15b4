using System.Text.RegularExpressions;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.Mqtt;

/// <summary>Turns messages into blocks: miniSEED as it is, and numbers or JSON under a stream id made from the topic.</summary>
internal sealed partial class MqttPayloads(MqttSourceSettings settings)
{
    private readonly StreamGrids _grids = new(settings.SampleRate);

    /// <exception cref="FormatException">The message cannot be read.</exception>
    public IEnumerable<SampleBlock> Read(string topic, byte[] payload, SourceLink link)
    {
        if (MiniSeedPacket.Begins(payload))
        {
            return Payload.Read(topic, payload, link.ReadOptions());
        }

        var packets = JsonSamples.Read(payload, settings.Fields);
        return packets.SelectMany(packet => _grids.Add(packet.Stream ?? StreamOf(topic), packet, link.Now));
    }

    [GeneratedRegex(@"\{(topic|[1-9][0-9]?)\}")]
    private static partial Regex Placeholder();

    /// <summary>The text for a placeholder: one level of the topic, counted from 1, or the whole topic with dots for slashes.</summary>
    private static string Expand(Match placeholder, string topic)
    {
        if (!int.TryParse(placeholder.Groups[1].ValueSpan, out int level))
        {
            return topic.Trim('/').Replace('/', '.');
        }

        string[] levels = topic.Split('/');
        if (level > levels.Length)
        {
            throw new FormatException($"its topic has no level {level} for the stream id");
        }

        return levels[level - 1];
    }

    private string StreamOf(string topic) => Placeholder().Replace(settings.StreamTemplate, placeholder => Expand(placeholder, topic));
}
