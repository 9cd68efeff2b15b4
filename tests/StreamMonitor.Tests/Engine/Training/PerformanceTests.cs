using StreamMonitor.Engine.Training;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.TimeSeries.Discriminant;
using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.Tests.Engine.Training;

/// <summary>The arithmetic behind the figures, against closed forms.</summary>
public sealed class PerformanceTests
{
    [Fact]
    public void Figures_OfAKnownTable_AreThoseWorkedOutByHand()
    {
        var performance = new Performance(
            ["a", "b"],
            [Outcome("a", 0.99), Outcome("a", 0.7), Outcome("a", 0.4), Outcome("a", 0.02), Outcome("b", 0.01), Outcome("b", 0.45)]);
        Assert.Equal((0.75, 0.5, 1 / 3.0), (performance.BalancedAccuracy, performance.Decided, performance.ErrorAmongDecided));
        Assert.Equal(2, performance.Count("a", "b"));
        Assert.Equal([(0, 0), (0, 0.25), (0, 0.5), (0.5, 0.5), (0.5, 0.75), (0.5, 1), (1, 1)], performance.Roc("a"));
        Assert.Equal(0.75, performance.Reliability()[^1].Right, 1e-12);
    }

    [Fact]
    public void AccuracyInterval_OfIndependentRecordsIsWilsons_AndCopiesDoNotNarrowIt()
    {
        var outcomes = Enumerable.Range(0, 100).Select(i => Outcome(i % 2 == 0 ? "a" : "b", i % 2 == 0 == i < 80 ? 0.9 : 0.1)).ToList();
        foreach (int copies in (int[])[1, 7])
        {
            var (low, high) =
                new Performance(["a", "b"], [.. outcomes.SelectMany(outcome => Enumerable.Repeat(outcome, copies))]).AccuracyInterval();
            Assert.Equal(0.7112, low, 1e-4);
            Assert.Equal(0.8666, high, 1e-4);
        }
    }

    [Fact]
    public void Temperature_OnScoresFiveTimesTheTrueLogOdds_FindsAFifth()
    {
        // For unit normals at ±1 the log odds are 2x.
        var heldOut = Signals.Noise(20_000, seed: 1).Select((noise, i) => (i % 2, (double[])[0, 10 * (noise + (2 * (i % 2)) - 1)]));
        Assert.Equal(0.2, Temperature.Fit([.. heldOut]).Slope, 0.008);
    }

    [Fact]
    public void ClassDensity_OfALeadingPart_IsItsMarginal()
    {
        var density = new ClassDensity(new ClassSpread([1, 2], [[4], [1, 1]]), levelStride: 0);
        double Ratio(double x, double y) =>
            MathNet.Numerics.Distributions.StudentT.PDFLn(1, 2, 10, x) - MathNet.Numerics.Distributions.StudentT.PDFLn(1, 2, 10, y);
        Assert.Equal(Ratio(5, 0), density.Of([5]).LogDensity - density.Of([0]).LogDensity, 1e-12);
        Assert.Equal(4 / 3.0 / 2, density.Of([1, 3]).Distance, 1e-12);
    }

    [Theory]
    [InlineData(0.05, 1)]
    [InlineData(0.38, 1)]
    [InlineData(0.62, 0)]
    [InlineData(1.1, 0)]
    public void Resampler_AToneInCyclesOfTheNewRate_PassesUnchangedOrNotAtAll(double cycles, double gain)
    {
        const double Step = 2.37;
        var resampler = new Resampler(Step);
        int outputs = 0;
        for (int t = 0; t < 2370; t++)
        {
            if (resampler.Step(Math.Sin(Math.Tau * cycles * t / Step), out double y))
            {
                outputs++;
                Assert.Equal(gain * Math.Sin(Math.Tau * cycles * (t - resampler.Delay) / Step), y, 2e-3);
            }
        }

        Assert.InRange(outputs, 970, 1000);
    }

    private static Outcome Outcome(string label, double probabilityOfA)
    {
        string leading = probabilityOfA > 0.5 ? "a" : "b";
        var verdict = new Verdict(Math.Abs(probabilityOfA - 0.5) > 0.45 ? leading : null, leading, [probabilityOfA, 1 - probabilityOfA], 0);
        return new Outcome(LabelledFolder.Record(label, 0, []) with { Group = Guid.NewGuid().ToString() }, verdict);
    }
}
