using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Support;

/// <summary>A block that a test can keep, reorder and send twice.</summary>
internal sealed record Packet(long Start, double Rate, double[] Samples)
{
    public SampleBlock ToBlock(string stream = Feed.Stream) => new(stream, Start, Rate, Samples);

    public Packet Shifted(double seconds) => this with { Start = Start + (long)(seconds * DataTime.Second) };
}

/// <summary>Drives a stream processor.</summary>
internal static class Feed
{
    public const string Stream = "XX.TEST..HHZ";

    /// <summary>2025-01-01T00:00:00Z.</summary>
    public const long Start = 1_735_689_600 * DataTime.Second;

    public static List<Packet> Packets(this double[] series, int size = 100, double rate = 100) =>
        [.. series.Chunk(size).Select((chunk, i) => new Packet(DataTime.OfSample(Start, (long)i * size, rate), rate, chunk))];

    public static List<Alarm> Alarms(this double[] series, MonitorProfile? profile = null) => series.Packets().Alarms(profile);

    public static List<Alarm> Alarms(this IEnumerable<Packet> packets, MonitorProfile? profile = null) =>
        new StreamProcessor(Stream, profile ?? new MonitorProfile()).Run(packets);

    /// <summary>Processes the packets, and then flushes.</summary>
    public static List<Alarm> Run(this StreamProcessor processor, IEnumerable<Packet> packets) =>
        [.. packets.SelectMany(processor.Take), .. processor.Flush()];

    public static IReadOnlyList<Alarm> Take(this StreamProcessor processor, Packet packet)
    {
        using var block = packet.ToBlock();
        return processor.Process(block);
    }

    public static List<Alarm> Raised(this IEnumerable<Alarm> changes, AlarmKind kind) =>
        [.. changes.Where(alarm => alarm.Kind == kind && alarm.State == AlarmState.Raised)];

    /// <summary>The seconds from <see cref="Start"/>.</summary>
    public static double Seconds(long time) => DataTime.SecondsBetween(Start, time);
}
