using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors.Nonlinearity;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Tests.Engine;

/// <summary>Only the unfiltered samples can make a stream "nonlinear". The series are synthetic.</summary>
public sealed class UnfilteredLinearityTests
{
    private const int Change = 30_000;

    private static readonly MonitorProfile Profile = new() { Kinds = [AlarmKind.Nonlinearity] };

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(3, 1)]
    [InlineData(4, 2)]
    public void Process_ShocksTurningSkewed_ClaimsNoNonlinearity(int seed, int decimation)
    {
        var changes = TurningSkewed(seed).Packets(rate: 20 * decimation).Alarms(Profile with { Decimation = decimation });
        var raised = changes.Raised(AlarmKind.Nonlinearity);
        Assert.NotEmpty(raised);
        Assert.All(raised, alarm => Assert.True(alarm.LinearityPValue > 0.01, $"p = {alarm.LinearityPValue}"));
        Assert.All(raised, alarm => Assert.DoesNotContain("nonlinear", alarm.Summary));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 1e9)]
    [InlineData(2, 0)]
    public void Process_ABilinearTermAppearing_IsCalledNonlinearAtAnyOffset(int decimation, double offset)
    {
        double[] series = Array.ConvertAll(TurningBilinear(), x => x + offset);
        var alarm = series.Alarms(Profile with { Decimation = decimation }).Raised(AlarmKind.Nonlinearity)[0];
        Assert.InRange(alarm.LinearityPValue!.Value, 0, 0.01);
        Assert.Contains("nonlinear", alarm.Summary);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Alarms_WithGapsHoweverCutOrRestored_HaveTheSamePValue(int decimation)
    {
        double[] series = TurningSkewed(seed: 5);
        series.AsSpan(Change - 3000, 200).Fill(double.NaN);
        series[Change + 700] = double.NaN;
        var changes = Interruptions.AssertHarmless(series, Profile with { Decimation = decimation }, rate: 20 * decimation);

        // A p-value in this range changes with any sample that is tested, unlike one at either end.
        Assert.InRange(changes.Raised(AlarmKind.Nonlinearity)[0].LinearityPValue!.Value, 0.011, 0.99);
    }

    [Fact]
    public void Latest_AfterTheRingHasTurned_GivesTheSamplesLessTheFirst()
    {
        double[] series = Signals.Noise(1000, seed: 1, level: 1e9);
        var window = new UnfilteredWindow(capacity: 300);
        foreach (double[] block in series.Chunk(37))
        {
            window.Add(block);
        }

        Assert.Equal(series[700..].Select(x => x - series[700]), window.Latest(most: 5000), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Fact]
    public void Latest_AfterAGap_GivesNothingFromBeforeIt()
    {
        var window = new UnfilteredWindow(capacity: 300);
        window.Add(Signals.Noise(400, seed: 1));
        window.Break();
        window.Add([10, 12, 11]);
        Assert.Equal([0, 2, 1], window.Latest(most: 300));
    }

    [Fact]
    public void Latest_WithAStepBeyondAFloat_GivesNothing()
    {
        var window = new UnfilteredWindow(capacity: 300);
        window.Add([0, 1e45, 0]);
        Assert.Empty(window.Latest(most: 300));
    }

    /// <summary>An AR(1) whose shocks turn from Gaussian to exponential, at the same variance.</summary>
    private static double[] TurningSkewed(int seed)
    {
        var random = new Random(seed);
        double[] series = Signals.Noise(2 * Change, seed);
        for (int t = 1; t < series.Length; t++)
        {
            double shock = t < Change ? series[t] : -Math.Log(1 - random.NextDouble()) - 1;
            series[t] = (0.5 * series[t - 1]) + shock;
        }

        return series;
    }

    private static double[] TurningBilinear() =>
    [
        .. LabelledFolder.Draw(new BilinearModel(1, ar: [0.4]), Change, seed: 1),
        .. LabelledFolder.Draw(new BilinearModel(1, ar: [0.4], bilinear: [new BilinearTerm(1, 1, 0.3)]), Change, seed: 2),
    ];
}
