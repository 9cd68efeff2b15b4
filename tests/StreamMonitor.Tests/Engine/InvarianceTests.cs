using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Engine;

/// <summary>Seeded property tests, on random streams that raise every kind of alarm.</summary>
public sealed class InvarianceTests
{
    private static readonly ModelSet Twins = Signals.Set("twins");

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Alarms_HoweverTheInputIsCut_AreTheSame(int seed)
    {
        var (x, rate, profile) = Stream(seed);
        var whole = x.Packets(x.Length, rate).Alarms(profile);
        Assert.Equal(profile.Kinds, whole.Select(alarm => alarm.Kind).Distinct().Order());
        Assert.Equal(whole, x.Packets(1, rate).Alarms(profile));
        Assert.Equal(whole, RandomCuts(x, rate, new Random(seed)).Alarms(profile));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Alarms_OfTheOtherKindsWithoutModels_AreTheSameHoweverCutOrRestored(int seed)
    {
        var (x, rate, profile) = Stream(seed);
        x = seed % 3 == 0 ? Array.ConvertAll(x, value => Math.Round(5 * value)) : x;
        var withModels = x.Packets(x.Length, rate).Alarms(profile).Where(alarm => alarm.Kind != AlarmKind.Regime).ToList();
        profile = profile with { Models = null };
        var whole = x.Packets(x.Length, rate).Alarms(profile);
        Assert.Equal(withModels, whole.Where(alarm => alarm.Kind != AlarmKind.Regime));
        Assert.Equal(whole, x.Packets(1, rate).Alarms(profile));

        var (processor, changes) = (new StreamProcessor(Feed.Stream, profile), new List<Alarm>());
        foreach (var packet in RandomCuts(x, rate, new Random(seed)))
        {
            processor = StreamProcessor.Restore(Feed.Stream, profile, processor.Snapshot());
            changes.AddRange(processor.Take(packet));
        }

        Assert.Equal(whole, [.. changes, .. processor.Flush()]);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Alarms_InOtherUnits_AreTheSame(int seed)
    {
        var (x, rate, profile) = Stream(seed);
        double scale = ((double[])[1e-9, 3.7e6, -0.013])[seed % 3];
        BilinearModel Scaled(BilinearModel m) => new(
            m.Variance * scale * scale, m.Constant * scale, m.Ar, m.Ma, m.Bilinear.Select(b => b with { Value = b.Value / scale }));
        var scaled = profile with { Models = new ModelSet(Twins.Names, [.. Twins.Models.Select(Scaled)]) };

        // A change of sign mirrors the bispectrum and leaves its size alone, so even the summaries agree.
        Assert.Equal(
            x.Packets(rate: rate).Alarms(profile).Select(alarm => (alarm.Id, alarm.State, alarm.Time, alarm.Summary)),
            x.Select(value => scale * value).ToArray().Packets(rate: rate).Alarms(scaled)
                .Select(alarm => (alarm.Id, alarm.State, alarm.Time, alarm.Summary)));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Alarms_WithASnapshotAndRestoreAfterEveryBlock_AreTheSame(int seed)
    {
        var (x, rate, profile) = Stream(seed);
        var packets = RandomCuts(x, rate, new Random(seed));
        (packets[20], packets[21]) = (packets[21], packets[20]);
        packets.RemoveAt(40);
        var unbroken = new StreamProcessor(Feed.Stream, profile);
        var expected = unbroken.Run(packets);

        var processor = new StreamProcessor(Feed.Stream, profile);
        var changes = new List<Alarm>();
        foreach (var packet in packets)
        {
            processor = StreamProcessor.Restore(Feed.Stream, profile, processor.Snapshot());
            changes.AddRange(processor.Take(packet));
        }

        Assert.Equal(expected, [.. changes, .. processor.Flush()]);
        Assert.Equal(unbroken.Snapshot(), processor.Snapshot());
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void FollowedAlarms_AtAnyTime_IncludeEveryOpenAlarm(int seed)
    {
        var (x, rate, profile) = Stream(seed);
        var processor = new StreamProcessor(Feed.Stream, profile);
        var latest = new Dictionary<string, AlarmState>();
        foreach (var packet in RandomCuts(x, rate, new Random(seed)))
        {
            foreach (var change in processor.Take(packet))
            {
                latest[change.Id] = change.State;
            }

            var open = latest.Keys.Where(id => latest[id] != AlarmState.Cleared).ToHashSet();
            Assert.Superset(open, processor.FollowedAlarms());
        }
    }

    [Fact]
    public void Process_AQuietStream_AllocatesNothing()
    {
        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile { Models = Twins });
        var blocks = Signals.Draw(Twins, 1, ("linear", 200_000)).Packets().ConvertAll(packet => packet.ToBlock());
        blocks[..200].ForEach(block => processor.Process(block));
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 200; i < blocks.Count; i++)
        {
            processor.Process(blocks[i]);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private static (double[] Samples, double Rate, MonitorProfile Profile) Stream(int seed)
    {
        var random = new Random(seed);
        double[] x = Signals.Draw(Twins, seed, ("linear", 20_000), ("bilinear", 12_000), ("linear", 4000))
            .WithBurst(random.Next(4000, 6000), random.Next(100, 600), gain: 20);
        x.AsSpan(random.Next(8000, 9000), 300).Fill(double.NaN);
        x.AsSpan(random.Next(10_000, 11_000), 200).Clear();
        x[random.Next(12_000, 13_000)] = 1e4;
        return (x, ((double[])[100, 40, 1, 250])[seed % 4], new MonitorProfile { Models = Twins, Decimation = seed == 4 ? 2 : 1 });
    }

    private static List<Packet> RandomCuts(double[] x, double rate, Random random)
    {
        var packets = new List<Packet>();
        for (int at = 0, size; at < x.Length; at += size)
        {
            size = Math.Min(x.Length - at, 1 + random.Next(random.Next(2) == 0 ? 8 : 400));
            packets.Add(new Packet(DataTime.OfSample(Feed.Start, at, rate), rate, x[at..(at + size)]));
        }

        return packets;
    }
}
