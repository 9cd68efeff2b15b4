using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using static StreamMonitor.Tests.Support.SyntheticStates;

namespace StreamMonitor.Tests.Engine.States;

/// <summary>Learnt states across gaps, decimation, units and restarts. All series are synthetic.</summary>
public sealed class StateInvarianceTests
{
    private static readonly string[] ThereAndBack = ["state 2", "state 1"];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void States_WithGapsSpikesAndDecimation_AreTheSameHoweverCutOrRestored(int decimation)
    {
        int count = 16_000 * decimation;
        double[] x = Tour(count, 0.1 / decimation, 0.3 / decimation, 0.1 / decimation);
        for (int t = 1000; t < x.Length - 1000; t += 1777 * decimation)
        {
            x.AsSpan(t, 1 + (t % 40)).Fill(double.NaN);
            x[t + 500] = 1e4;
        }

        Assert.Equal(ThereAndBack, Interruptions.AssertHarmless(x, Quick with { Decimation = decimation }).Reigns());
    }

    [Fact]
    public void BilinearStates_AreTheSameHoweverCutOrRestored()
    {
        double[] x = [.. Bilinear(0.4, 14_000, 1), .. Bilinear(-0.4, 16_000, 20), .. Bilinear(0.4, 9000, 300)];
        x.AsSpan(20_000, 30).Fill(double.NaN);
        Assert.Equal(ThereAndBack, Interruptions.AssertHarmless(x, Quick).Reigns());
    }

    [Theory]
    [InlineData(1e-20, 0)]
    [InlineData(-3e7, 0)]
    [InlineData(20, 101_325)]
    public void States_InOtherUnits_AreTheSame(double scale, double offset)
    {
        double[] x = [.. Resonance(0.1, 14_000, 1), .. Bilinear(0.4, 16_000, 20), .. Resonance(0.1, 9000, 300)];
        var expected = x.Alarms(Quick);
        var scaled = Array.ConvertAll(x, value => offset + (scale * value)).Alarms(Quick);
        Assert.Equal(ThereAndBack, expected.Reigns());
        Assert.Equal(expected.Select(a => (a.Id, a.Time, a.Summary)), scaled.Select(a => (a.Id, a.Time, a.Summary)));
    }

    [Fact]
    public void ALinkThatLosesEveryFifthPacket_StillLearnsItsStates()
    {
        var packets = Tour(40_000, 0.1, 0.2, 0.1).Packets(size: 25).Where((_, k) => k % 5 != 4);
        Assert.Equal(ThereAndBack, packets.Alarms().Reigns());
    }

    [Fact]
    public void AnOutageOfADay_KeepsTheStates_AndDoesNotCountAsTimeInOne()
    {
        var processor = new StreamProcessor(Feed.Stream, Quick);
        var packets = Tour(20_000, 0.1, 0.2, 0.1).Packets().Select((packet, k) => k < 350 ? packet : packet.Shifted(86_000));
        Assert.Equal(ThereAndBack, processor.Run(packets).Reigns());
        Assert.InRange(processor.LearntStates()![1].Seconds, 185, 215);
    }

    [Fact]
    public void WithDecimation_AChangeAboveTheBandThatIsKept_IsNotSeen()
    {
        double[] x = [.. Resonance(0.02, 160_000, 1).Select((value, t) => t < 80_000 ? value : value + Math.Sin(2.5 * t))];
        Assert.Equal(["state 2"], x.Alarms(Quick).Reigns());
        Assert.Empty(x.Alarms(Quick with { Decimation = 4 }).Reigns());
    }

    [Fact]
    public void AChangeOfSettings_KeepsTheStates_UnlessItIsOfTheDecimation()
    {
        var processor = new StreamProcessor(Feed.Stream, Quick);
        processor.Run(Tour(14_000, 0.1, 0.2).Packets());

        var (tuned, none) = processor.Under(Quick with { StateSeconds = 300, HighPassHz = 3, AlarmsPerDay = 2, Window = 2048 });
        Assert.Equal("state 2", tuned.Reigning);
        Assert.Empty(none);

        var (decimated, cleared) = tuned.Under(Quick with { Decimation = 2 });
        Assert.Empty(decimated.LearntStates()!);
        Assert.Equal([(AlarmState.Cleared, "state 2")], cleared.Select(change => (change.State, change.Model)));
    }

    [Fact]
    public void TheWarmUp_SaysHowMuchItStillNeeds_AndEndsThen()
    {
        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile());
        var packets = Resonance(0.1, 17_000, 1).Packets();
        processor.Run(packets[..60]);

        // A window of 8 hops and a hold of 24, at 5.12 s each.
        Assert.Equal((32 * 5.12) - 60, processor.StatesWarmUpSeconds!.Value, tolerance: 0.05);
        processor.Run(packets[60..163]);
        Assert.Null(processor.Reigning);
        processor.Run(packets[163..]);
        Assert.Equal(("state 1", null), (processor.Reigning, processor.StatesWarmUpSeconds));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    public void Process_AStreamInItsNormalState_AllocatesNothing(double beta)
    {
        var processor = new StreamProcessor(Feed.Stream, Quick);
        var blocks = Bilinear(beta, 100_000, 1).Packets().ConvertAll(packet => packet.ToBlock());
        blocks[..200].ForEach(block => processor.Process(block));
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 200; i < blocks.Count; i++)
        {
            processor.Process(blocks[i]);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
