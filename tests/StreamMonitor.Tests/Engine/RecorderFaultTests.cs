using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Tests.Engine;

/// <summary>Faults of sensors and recorders, which must not pass for signal.</summary>
public sealed class RecorderFaultTests
{
    [Theory]
    [InlineData("missing", "gap")]
    [InlineData("NaN", "gap")]
    [InlineData("infinity", "gap")]
    [InlineData("zeros", "flat")]
    [InlineData("last value", "flat")]
    public void Process_AMinutesHoleOnALargeOffset_IsAQualityAlarmAndNoEvent(string filling, string cause)
    {
        double[] x =
            [.. Signals.Noise(24_000, seed: 1, deviation: 50).WithBurst(22_000, 200, gain: 20).Select(e => Math.Round(20_000 + e))];
        double filler = filling switch { "zeros" => 0, "last value" => x[5999], "NaN" => double.NaN, _ => double.PositiveInfinity };
        Array.Fill(x, filler, 6000, 6000);
        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile());
        var changes = processor.Run(x.Packets().Where((_, i) => filling != "missing" || i is < 60 or >= 120));

        Assert.Equal(
            [(AlarmState.Raised, cause), (AlarmState.Cleared, cause)],
            changes.Where(change => change.Kind == AlarmKind.Quality).Select(change => (change.State, change.Cause)));
        Assert.Equal(220, Feed.Seconds(Assert.Single(changes.Raised(AlarmKind.Event)).Onset), 0.05);
        Assert.True(double.IsFinite(processor.Spectra()!.NormalisedBispectrum(1, 0.5).Magnitude));
    }

    [Fact]
    public void Process_AConstantForMinutesFromTheStart_IsFlatAndThenRecovers()
    {
        double[] x = [.. Enumerable.Repeat(7.0, 30_000), .. Signals.Noise(9000, seed: 2).WithBurst(7000, 200, gain: 20)];
        var changes = x.Alarms();
        Assert.Equal("flat", Assert.Single(changes.Raised(AlarmKind.Quality)).Cause);
        Assert.Equal(370, Feed.Seconds(Assert.Single(changes.Raised(AlarmKind.Event)).Onset), 0.05);
    }

    [Fact]
    public void Process_ABurstClippedOnOneSide_IsAnEventAndClippingButNoNonlinearity()
    {
        var changes = Signals.Noise(40_000, seed: 3).WithBurst(20_000, 4000, gain: 40).Select(x => Math.Min(x, 25)).ToArray().Alarms();
        Assert.Single(changes.Raised(AlarmKind.Event));
        Assert.Equal("clipped", Assert.Single(changes.Raised(AlarmKind.Quality)).Cause);
        Assert.Empty(changes.Raised(AlarmKind.Nonlinearity));
    }

    [Fact]
    public void Process_OneLargeEventWithALongCodaOn50Channels_IsOneEventOnEach() => Assert.All(Enumerable.Range(1, 50), seed =>
    {
        double Gain(int t) => t < 3000 ? 1 : 1 + (1000 * Math.Exp((3000 - t) / 2000.0));
        var changes = Signals.Noise(30_000, seed).Select((e, t) => e * Gain(t)).ToArray().Alarms();
        Assert.Equal([AlarmState.Raised, AlarmState.Cleared], changes.Select(change => change.State).Where(s => s != AlarmState.Updated));
        Assert.InRange(changes.Count, 2, 4);
    });

    [Fact]
    public void Process_OneWildSampleOnAHugeOffset_IsASpikeAndNothingElse()
    {
        double[] x = Signals.Noise(20_000, seed: 4, level: 8e6);
        x[8000] = int.MaxValue;
        Assert.Equal(["spike"], x.Alarms().Select(change => change.Cause).Distinct());
    }

    [Fact]
    public void Process_ASpikeOfMoreStepsThanADoubleHolds_HasAFiniteStatistic()
    {
        double[] x = Signals.Noise(2000, seed: 4, deviation: 1e-300);
        x[1000] = 1e40;
        Assert.InRange(x.Alarms().First(change => change.Cause == "spike").Statistic, 15, double.MaxValue);
    }

    [Fact]
    public void Process_TenMillionSamplesWithWildOutliers_RestartsAndNamesTheDivergedModelsAndStillDetects()
    {
        var set = Signals.Set("two-models");
        double[] x = Signals.Draw(set, 5, ("quiet", 10_000_000), ("faulty", 2000));
        for (int t = 1_000_000; t < 10_000_000; t += 2_000_000)
        {
            // Two in a row, because a lone one is screened out before it reaches the models.
            (x[t], x[t + 1]) = (1e6, -1e6);
        }

        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile { Models = set, Kinds = [AlarmKind.Regime] });
        var last = processor.Run(x.Packets(1000))[^1];
        Assert.Equal((AlarmState.Raised, "faulty"), (last.State, last.Model));
        Assert.InRange(Feed.Seconds(last.Time), 100_000, 100_005);
        Assert.Contains("model 'quiet' diverged", processor.Remarks());
    }
}
