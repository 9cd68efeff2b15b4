using System.IO.Compression;
using System.Text.Json;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Pipeline;

/// <summary>What is stored for an operator to judge an alarm by, as gzipped JSON. The pictures are made from it when asked for.</summary>
internal sealed record Evidence(Waveform? Waveform, Cusum? Cusum)
{
    /// <summary>The stage that is stored with the alarm itself. Its waveform is short, because the hooks wait until it is stored.</summary>
    public const string Raised = "raised";

    /// <summary>The stage that is stored once the waveform reaches as far after the onset as before it.</summary>
    public const string Later = "later";

    /// <summary>An alarm's stored evidence, by stage.</summary>
    public static Dictionary<string, Evidence> Read(AlarmStore store, string alarm) =>
        store.EvidenceOf(alarm).ToDictionary(packed => packed.Stage, Unpack);

    /// <summary>The waveform of the latest stage that has one.</summary>
    public static Waveform? Fullest(Dictionary<string, Evidence> stages) =>
        stages.GetValueOrDefault(Later)?.Waveform ?? stages.GetValueOrDefault(Raised)?.Waveform;

    public PackedEvidence Pack(string alarm, string stage)
    {
        using var bytes = new MemoryStream();
        using (var packing = new GZipStream(bytes, CompressionLevel.Fastest))
        {
            JsonSerializer.Serialize(packing, this, JsonSerializerOptions.Web);
        }

        return new PackedEvidence(alarm, stage, bytes.ToArray());
    }

    private static Evidence Unpack(PackedEvidence packed)
    {
        using var text = new GZipStream(new MemoryStream(packed.Gzipped), CompressionMode.Decompress);
        return JsonSerializer.Deserialize<Evidence>(text, JsonSerializerOptions.Web)!;
    }
}
