using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Tests.Engine;

public sealed class EventTests
{
    [Theory]
    [InlineData(100)]
    [InlineData(20)]
    [InlineData(1)]
    public void Process_ABurst_RaisesAtItsOnsetAndClearsAfterIt(double rate)
    {
        var changes = Signals.Noise(8000, seed: 1).WithBurst(3000, 300, gain: 12).Packets(rate: rate).Alarms();
        Assert.Equal([AlarmState.Raised, AlarmState.Cleared], changes.Select(change => change.State));
        Assert.Equal(changes[0].Id, changes[1].Id);
        Assert.InRange(Feed.Seconds(changes[0].Onset) * rate, 2998, 3004);
        Assert.InRange(Feed.Seconds(changes[0].Time) * rate, 3000, 3040);
        Assert.InRange(Feed.Seconds(changes[1].Time) * rate, 3300, 4000);
    }

    [Fact]
    public void Process_ALevelShiftInASlowStream_RaisesAnEvent()
    {
        double[] x = [.. Signals.Noise(1000, seed: 2, level: 70), .. Signals.Noise(100, seed: 3, level: 72)];
        var alarm = Assert.Single(x.Packets(rate: 1).Alarms().Raised(AlarmKind.Event));
        Assert.InRange(Feed.Seconds(alarm.Onset), 997, 1003);
    }

    [Fact]
    public void Process_NoiseThatStaysLouder_ClearsAndThenHearsEventsAboveTheNewBackground()
    {
        var changes = Signals.Noise(40_000, seed: 4).WithBurst(3000, 37_000, gain: 6).WithBurst(35_000, 200, gain: 10).Alarms();
        Assert.Equal([30, 350], changes.Raised(AlarmKind.Event).Select(alarm => Math.Round(Feed.Seconds(alarm.Onset))));
        Assert.Contains("new background", changes.First(change => change.State == AlarmState.Cleared).Summary);
    }

    [Fact]
    public void Process_BurstyNoise_KeepsNearTheBudgetAndStillHearsALargeEvent()
    {
        // 288 bursts a day for four days, at 10 Hz. A fixed threshold would alarm on most of them.
        const int Day = 864_000;
        var random = new Random(5);
        double[] x = Signals.Noise(4 * Day, seed: 5);
        for (int start = 3000; start < x.Length; start += 3000)
        {
            double gain = start == x.Length - 3000 ? 30 : 2 + (3 * random.NextDouble());
            for (int t = start; t < start + 40; t++)
            {
                x[t] *= gain;
            }
        }

        double[] onsets = [.. x.Packets(1000, rate: 10).Alarms().Raised(AlarmKind.Event).Select(alarm => 10 * Feed.Seconds(alarm.Onset))];
        Assert.InRange(onsets.Count(onset => onset > 2 * Day) / 2.0, 12, 36);
        Assert.Equal(x.Length - 3000, onsets[^1], 5.0);
    }

    [Theory]
    [InlineData(3000)]
    [InlineData(2987)]
    public void Process_ASwarmFarAboveTheBudget_DoesNotDeafenTheDetector(int period)
    {
        double[] x = [.. Signals.Noise(201 * period, seed: 6).Select((e, t) => t >= period && t % period < 100 ? 12 * e : e)];
        Assert.Equal(200, x.Alarms().Raised(AlarmKind.Event).Count);
    }

    [Fact]
    public void Process_WithDecimation_HearsOnlyTheLowBand()
    {
        double Tone(int t, int from, double hertz) =>
            t >= from && t < from + 3000 ? 5 * Math.Sin(Math.PI * (t - from) / 3000) * Math.Sin(hertz * t * Math.Tau / 1000) : 0;
        double[] x = [.. Signals.Noise(60_000, seed: 7).Select((e, t) => e + Tone(t, 20_000, 210) + Tone(t, 40_000, 10))];
        var alarm = Assert.Single(x.Packets(rate: 1000).Alarms(new MonitorProfile { Decimation = 10 }).Raised(AlarmKind.Event));
        Assert.InRange(Feed.Seconds(alarm.Onset), 40, 41);
    }

    [Fact]
    public void Process_ADayOfGaussianNoiseAt100Hz_RaisesAtMostTwoAlarmsOfAnyKind()
    {
        var changes = Signals.Draw(Signals.Set("demo-ground"), seed: 1, ("noise", 8_640_000)).Packets(1000).Alarms();
        Assert.InRange(changes.Count(change => change.State == AlarmState.Raised), 0, 2);
    }
}
