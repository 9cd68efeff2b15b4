using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Support;

/// <summary>One miniSEED record, and what it holds.</summary>
internal sealed record TestRecord(string Stream, Packet Packet, byte[] Bytes)
{
    public string Network => Stream.Split('.')[0];

    public string Station => Stream.Split('.')[1];

    public long End => DataTime.OfSample(Packet.Start, Packet.Samples.Length, Packet.Rate);
}

/// <summary>Synthetic stations in whole counts, each with an event every 40 s.</summary>
internal static class TestNetwork
{
    public static double[] Counts(int samples, int seed) =>
        [.. Signals.Noise(samples, seed, deviation: 50).Select((x, t) => Math.Round(t % 4000 is >= 3000 and < 3300 ? 15 * x : x))];

    /// <summary>The records of the streams, in time order.</summary>
    public static List<TestRecord> Records(int samples, params string[] streams) =>
    [
        .. from stream in streams.Index()
           from packet in Counts(samples, stream.Index + 1).Packets(112)
           orderby packet.Start
           select new TestRecord(stream.Item, packet, Recordings.MiniSeed(packet.Samples, stream.Item, packet.Start)),
    ];

    public static long Samples(this IEnumerable<TestRecord> records) => records.Sum(record => record.Packet.Samples.Length);

    /// <summary>What an unbroken run gives, stream by stream.</summary>
    public static List<Alarm> Alarms(this IEnumerable<TestRecord> records)
    {
        List<Alarm> alarms =
        [
            .. records.GroupBy(record => record.Stream).OrderBy(stream => stream.Key, StringComparer.Ordinal)
                .SelectMany(stream => new StreamProcessor(stream.Key, new MonitorProfile()).Run(stream.Select(record => record.Packet))),
        ];
        Assert.NotEmpty(alarms);
        return alarms;
    }
}
