using MathNet.Numerics.LinearAlgebra;
using StreamMonitor.Engine.Detectors.States;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.TimeSeries.Hops;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Tests.TimeSeries;

/// <summary>The measures of a hop, against plain loops and closed forms.</summary>
public sealed class HopTests
{
    private const int Order = 16;
    private const int Length = SampleHop.Length;

    [Theory]
    [InlineData(0, new int[0])]
    [InlineData(1e6, new int[0])]
    [InlineData(0, new[] { 63, 64, 200, 210, 500 })]
    [InlineData(-1e3, new[] { 0, 128, 511 })]
    public void Hop_WithGapsAndAnOffset_MatchesAPlainRegression(double offset, int[] gaps)
    {
        double[] x = [.. SyntheticStates.Resonance(0.1, 2 * Length, seed: 1).Select(value => offset + value)];
        var challenger = new Challenger(Order);
        for (int t = 0; t < x.Length; t++)
        {
            if (gaps.Contains(t - Length))
            {
                challenger.Break();
            }

            challenger.Add([x[t]]);
        }

        bool FollowsAGap(int t) => gaps.Any(gap => t - Length >= gap && t - Length < gap + Order);
        int[] rows = [.. Enumerable.Range(Length, Length).Where(t => !FollowsAGap(t))];
        var design = Matrix<double>.Build.Dense(rows.Length, Order + 1, (row, lag) => lag == 0 ? 1 : x[rows[row] - lag] - offset);
        var target = Vector<double>.Build.Dense(rows.Length, row => x[rows[row]] - offset);
        var residuals = target - (design * design.QR().Solve(target));

        var hop = challenger.Latest;
        Assert.Equal(rows.Length, hop.Scored.Count);
        Assert.Equal(0.5 * Math.Log(residuals.DotProduct(residuals) / rows.Length), hop.OwnScore, tolerance: 1e-6);

        double[] filter = [.. new double[Order - 2], 0.81, -1.4, 1];
        double[] filtered = [.. rows.Select(t => (x[t] - offset) - (1.4 * (x[t - 1] - offset)) + (0.81 * (x[t - 2] - offset)))];
        double variance = filtered.Average(u => u * u) - Math.Pow(filtered.Average(), 2);
        Assert.Equal(0.5 * Math.Log(variance), hop.Score(hop.Covariance.ResidualVariance(filter)), tolerance: 1e-6);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.01)]
    public void Amplitude_OfAToneOnASwellBelowTheCorner_IsThatOfTheTone(double corner)
    {
        double Sample(int t) => 1e6 + (3 * Math.Sin(Math.Tau * 0.2 * t)) + (30 * Math.Sin(Math.Tau * corner / 20 * t));
        var hop = Play([.. Enumerable.Range(0, 2 * Length).Select(Sample)]).Challenger.Latest;
        Assert.Equal(Math.Log(3 / Math.Sqrt(2)), HopAmplitude.LogOf(hop, HopAmplitude.ScaleFor(corner)), tolerance: 0.07);
    }

    [Fact]
    public void Challenger_OnAnAutoregression_ScoresItsShocks_AndKeepsTheLeastMargin()
    {
        double[] shocks = Signals.Noise(400 * Length, seed: 2, deviation: 3);
        var (challenger, scores) = Play(Processes.Recur(shocks, (x, _, t) => (1.4 * x[t - 1]) - (0.8 * x[t - 2])));

        // Sixteen coefficients that were fitted to 4,096 samples cost 16/(2 · 4096) on others.
        Assert.Equal(Math.Log(3) + (Order / 8192.0), scores.Average(), tolerance: 0.005);
        Assert.InRange(challenger.Margin, 0.02, 0.025);
    }

    [Fact]
    public void Challenger_OnAProductOfShocks_GainsNearlyAllThatTheProductExplains()
    {
        // This series is white with variance 1 + 0.2², and its best predictor leaves 1.
        double[] shocks = Signals.Noise(400 * Length, seed: 3);
        var (_, scores) = Play(Processes.Recur(shocks, (_, e, t) => 0.2 * e[t - 1] * e[t - 3]));
        double linearScore = 0.5 * Math.Log(1.04);
        double shockScore = 0.5 * Math.Log(shocks.Average(e => e * e));
        Assert.InRange(scores.Average() - shockScore, 0, linearScore / 3);
    }

    [Fact]
    public void Challenger_OnARestlessStream_WidensItsMargin()
    {
        var random = new Random(4);
        double[] Stretch(int seed) => SyntheticStates.Resonance(0.1 + (0.1 * random.NextDouble()), 700, seed);
        var (challenger, _) = Play([.. Enumerable.Range(0, 100).SelectMany(Stretch)]);
        Assert.InRange(challenger.Margin, 0.1, 1);
    }

    [Fact]
    public void Challenger_GivenAConstantOrMostlyGaps_TakesNoHop()
    {
        var challenger = new Challenger(Order);
        Assert.False(challenger.Add(new double[Length]));
        foreach (double[] packet in Signals.Noise(Length, seed: 5).Chunk(20))
        {
            challenger.Break();
            Assert.False(challenger.Add(packet));
        }

        Assert.Empty(challenger.Window);
        Assert.True(challenger.Add(Signals.Noise(Length, seed: 6)));
    }

    [Theory]
    [InlineData(0.0, 0.3)]
    [InlineData(0.4, -0.2)]
    public void BilinearPredictor_MatchesTheKalmanLikelihood(double ma, double beta)
    {
        // The predictor also frees the innovations' mean, which gains 1/(2 · 512) on average.
        BilinearModel Model(double variance) =>
            new(variance, ar: [0.3, .. new double[Order - 1]], ma: [ma], bilinear: [new(2, 1, beta), new(1, 3, 0.1)]);

        double[] x = LabelledFolder.Draw(Model(1), 2 * Length, seed: 8);
        var hop = Play(x).Challenger.Latest;
        var (level, uncertainty) = new BilinearPredictor(Model(1)).Predict(hop, mean: 0);
        double logLikelihood = KalmanLikelihood.LogLikelihood(Model(Math.Exp(2 * level)), x.AsSpan(Length - Order));
        Assert.Equal((-logLikelihood / Length) - (0.5 * Math.Log(Math.Tau * Math.E)), level + uncertainty, tolerance: 0.003);
        Assert.InRange(uncertainty, 1e-6, 0.01);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void Resampler_WithAWholeStep_GivesTheBandLimitedValues(int step)
    {
        double[] x = Signals.Noise(2000, seed: 7);
        var resampler = new Resampler(step);
        int outputs = 0;
        for (int t = 0; t < x.Length; t++)
        {
            if (resampler.Step(x[t], out double y))
            {
                Assert.Equal(Resampler.At(x, t - resampler.Delay, step), y, tolerance: 1e-12);
                outputs++;
            }
        }

        Assert.InRange(outputs, (x.Length / step) - 25, x.Length / step);
    }

    private static (Challenger Challenger, List<double> Scores) Play(double[] series)
    {
        var challenger = new Challenger(Order);
        var scores = new List<double>();
        foreach (double[] hop in series.Chunk(Length))
        {
            if (challenger.Add(hop) && challenger.IsReady)
            {
                scores.Add(challenger.Score);
            }
        }

        return (challenger, scores);
    }
}
