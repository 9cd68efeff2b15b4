using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Support;

/// <summary>Checks that alarms depend neither on the blocks that the samples come in, nor on a restore between them.</summary>
internal static class Interruptions
{
    private const int LongestBlock = 1500;

    /// <summary>Plays a series whole, in random blocks, and with a restore before each block. Returns its alarm changes.</summary>
    public static List<Alarm> AssertHarmless(double[] series, MonitorProfile profile, double rate = 100)
    {
        var unbroken = new StreamProcessor(Feed.Stream, profile);
        var expected = unbroken.Run(series.Packets(series.Length, rate));
        var packets = RandomCuts(series, rate);
        Assert.Equal(expected, packets.Alarms(profile));

        var processor = new StreamProcessor(Feed.Stream, profile);
        var changes = new List<Alarm>();
        foreach (var packet in packets)
        {
            processor = StreamProcessor.Restore(Feed.Stream, profile, processor.Snapshot());
            Assert.Empty(processor.Restarts);
            changes.AddRange(processor.Take(packet));
        }

        Assert.Equal(expected, [.. changes, .. processor.Flush()]);
        Assert.Equal(unbroken.Remarks(), processor.Remarks());
        return expected;
    }

    private static List<Packet> RandomCuts(double[] series, double rate)
    {
        var random = new Random(1);
        var packets = new List<Packet>();
        int start = 0;
        while (start < series.Length)
        {
            int wanted = 1 + random.Next(random.Next(4) == 0 ? 3 : LongestBlock);
            int end = Math.Min(series.Length, start + wanted);
            packets.Add(new Packet(DataTime.OfSample(Feed.Start, start, rate), rate, series[start..end]));
            start = end;
        }

        return packets;
    }
}
