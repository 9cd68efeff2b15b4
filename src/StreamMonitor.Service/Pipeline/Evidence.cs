using System.IO.Compression;
using System.Text.Json;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A CUSUM against its threshold. Each value is the highest since the one before.</summary>
/// <param name="Kind">Of the alarm that it raises.</param>
/// <param name="Threshold">At the end.</param>
/// <param name="Start">The time of the first value.</param>
/// <param name="Seconds">Of each value, from the start.</param>
/// <param name="Values">In units of log-likelihood.</param>
internal sealed record Cusum(string Kind, double Threshold, string? Start, float[] Seconds, float[] Values)
{
    public static Cusum Of(CusumCourse course) => new(
        course.Kind.Name(),
        course.Threshold,
        course.Points is [var first, ..] ? DataTime.Format(first.Time, decimals: 6) : null,
        [.. course.Points.Select(point => (float)DataTime.SecondsBetween(course.Points[0].Time, point.Time))],
        [.. course.Points.Select(point => (float)Math.Min(point.Value, float.MaxValue))]);
}

/// <summary>An alarm's evidence at one stage, on its way into the store.</summary>
internal sealed record PackedEvidence(string Alarm, string Stage, byte[] Gzipped);

/// <summary>What is stored for an operator to judge an alarm by, as gzipped JSON. The pictures are made from it when asked for.</summary>
internal sealed record Evidence(Waveform? Waveform, Cusum? Cusum)
{
    /// <summary>The stage that is stored with the alarm itself. Its waveform is short, as it lies on the way to the hooks.</summary>
    public const string Raised = "raised";

    /// <summary>The stage at which as much has been heard after the onset as is kept from before it.</summary>
    public const string Later = "later";

    public static Evidence Unpack(byte[] gzipped)
    {
        using var text = new GZipStream(new MemoryStream(gzipped), CompressionMode.Decompress);
        return JsonSerializer.Deserialize<Evidence>(text, JsonSerializerOptions.Web)!;
    }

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
}
