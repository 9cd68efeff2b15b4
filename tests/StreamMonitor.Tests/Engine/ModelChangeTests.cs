using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Tests.TimeSeries;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Tests.Engine;

public sealed class ModelChangeTests
{
    private const int Change = 20_000;
    private static readonly ModelSet Twins = Signals.Set("twins");

    public static TheoryData<string> Windows => [.. LagWindow.All.Select(window => window.Name)];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 10)];

    [Fact]
    public void Twins_DrawnAtLength_HaveTheSameAutocovariances()
    {
        var (linear, bilinear) = (Signals.Draw(Twins, 1, ("linear", 1_000_000)), Signals.Draw(Twins, 2, ("bilinear", 1_000_000)));
        var (a, b) = (new PlainCumulants(linear), new PlainCumulants(bilinear));
        Assert.Equal(linear.Average(), bilinear.Average(), 0.015);
        Assert.All(Enumerable.Range(0, 5), lag => Assert.Equal(a.Covariance(lag), b.Covariance(lag), 0.03));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Process_ALinearStreamTurningBilinear_RaisesNonlinearityWithinTwoWindows(int seed)
    {
        var changes = Signals.Draw(Twins, seed, ("linear", Change), ("bilinear", 10_000), ("linear", 10_000)).Alarms();
        var alarm = Assert.Single(changes.Raised(AlarmKind.Nonlinearity));
        Assert.InRange(100 * Feed.Seconds(alarm.Time), Change, Change + (2 * 4096));
        Assert.InRange(alarm.LinearityPValue!.Value, 0, 0.01);
        Assert.Equal(AlarmState.Cleared, changes.Last(change => change.Id == alarm.Id).State);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Process_WithBothTwinsInASet_NamesTheRegimeWithin500Samples(int seed)
    {
        var changes = Signals.Draw(Twins, seed, ("linear", Change), ("bilinear", 3000), ("linear", 3000))
            .Alarms(new MonitorProfile { Models = Twins })
            .FindAll(change => change.Kind == AlarmKind.Regime);
        Assert.Equal(
            [(AlarmState.Raised, "bilinear", null), (AlarmState.Cleared, "bilinear", "linear")],
            changes.Select(change => (change.State, change.Model, change.Successor)));
        Assert.InRange(100 * Feed.Seconds(changes[0].Time), Change, Change + 500);
    }

    [Fact]
    public void Process_DataThatNoModelExplains_IsUnknownAndNotTheLeastBadModel()
    {
        double[] x = [.. Signals.Draw(Twins, 1, ("linear", 3000)), .. Signals.Noise(3000, seed: 1, deviation: 8)];
        Assert.Equal("unknown", Assert.Single(x.Alarms(new MonitorProfile { Models = Twins }).Raised(AlarmKind.Regime)).Model);
    }

    [Theory]
    [MemberData(nameof(Windows))]
    public void Process_TonesThatLockTheirPhases_NamesTheFrequencyPairWithAnyLagWindow(string window)
    {
        // Three tones throughout, with wandering phases. Only from the change on is the third the sum of the other two.
        double[] drift = Signals.Noise(3 * 30_000, seed: 1, deviation: 0.15);
        var phases = new double[3];
        double Sample(double noise, int t)
        {
            phases[0] += (Math.Tau * 0.22) + drift[3 * t];
            phases[1] += (Math.Tau * 0.09) + drift[(3 * t) + 1];
            phases[2] = t < Change ? phases[2] + (Math.Tau * 0.31) + (1.41 * drift[(3 * t) + 2]) : phases[0] + phases[1];
            return noise + phases.Sum(Math.Cos);
        }

        var profile = new MonitorProfile { LagWindow = LagWindow.Find(window)! };
        var alarm = Assert.Single(Signals.Noise(30_000, seed: 2).Select(Sample).ToArray().Alarms(profile));
        Assert.Equal(22, alarm.FrequenciesHz!.Value.First, 1.5);
        Assert.Equal(9, alarm.FrequenciesHz.Value.Second, 1.5);
    }

    [Fact]
    public void Process_AStreamThatWasAlwaysBilinear_RaisesNoNonlinearity() =>
        Assert.Empty(Signals.Draw(Twins, 1, ("bilinear", 300_000)).Alarms().Raised(AlarmKind.Nonlinearity));
}
