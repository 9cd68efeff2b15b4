using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Tests.Engine;

public sealed class SpikeBudgetTests
{
    // A minute at 100 Hz, in which the alarm for a spike clears.
    private const int Spacing = 6000;

    private static readonly MonitorProfile QualityOnly = new() { Kinds = [AlarmKind.Quality] };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Process_AnHourOfStudentNoise_RaisesFewQualityAlarmsAndNoRegime(int seed)
    {
        var changes = StudentNoise(360_000, seed).Alarms();
        Assert.InRange(changes.Raised(AlarmKind.Quality).Count, 1, 6);
        Assert.Empty(changes.Raised(AlarmKind.Regime));
    }

    [Fact]
    public void Process_AHugeSpikeInStudentNoise_IsReportedThoughTheBudgetIsSpent()
    {
        double[] series = StudentNoise(120_000, seed: 4);
        series[100_000] = 3000;
        var raised = Interruptions.AssertHarmless(series, QualityOnly).Raised(AlarmKind.Quality);
        Assert.Equal(4, raised.Count);
        Assert.Equal(1000, Feed.Seconds(raised[^1].Onset), 0.001);
    }

    [Fact]
    public void Process_TenEqualSpikes_ReportsThreeAndCountsTheRest()
    {
        var processor = new StreamProcessor(Feed.Stream, QualityOnly);
        var raised = processor.Run(WithSpikes([.. Enumerable.Repeat(100.0, 10)]).Packets()).Raised(AlarmKind.Quality);
        Assert.Equal([false, false, true], raised.Select(alarm => alarm.Summary.Contains("only far larger ones")));
        Assert.Equal("7 spikes left out without being reported", processor.Remarks());
    }

    [Fact]
    public void Process_SpikesWithinALargerBudget_AreAllReported()
    {
        // A sixth of this is one spike in 48 seconds.
        var processor = new StreamProcessor(Feed.Stream, QualityOnly with { AlarmsPerDay = 10_800 });
        var changes = processor.Run(WithSpikes([.. Enumerable.Repeat(100.0, 10)]).Packets());
        Assert.Equal(10, changes.Raised(AlarmKind.Quality).Count);
        Assert.Null(processor.Remarks());
    }

    [Fact]
    public void Process_HugeSpikesAmongSmallOnes_CannotFloodEither()
    {
        double[] sizes = [.. Enumerable.Range(0, 60).Select(i => i % 2 == 0 ? 50.0 : 5000)];
        Assert.Equal(16, WithSpikes(sizes).Alarms(QualityOnly).Raised(AlarmKind.Quality).Count);
    }

    private static double[] WithSpikes(double[] sizes)
    {
        double[] series = Signals.Noise((sizes.Length + 1) * Spacing, seed: 1);
        foreach (var (i, size) in sizes.Index())
        {
            series[(i + 1) * Spacing] = size;
        }

        return series;
    }

    /// <summary>Student's t with 3 degrees of freedom: a Gaussian value over the root mean square of three more.</summary>
    private static double[] StudentNoise(int count, int seed) =>
        [.. Signals.Noise(4 * count, seed).Chunk(4).Select(z => z[0] / Math.Sqrt(z[1..].Average(value => value * value)))];
}
