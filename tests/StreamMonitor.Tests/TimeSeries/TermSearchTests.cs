using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;

namespace StreamMonitor.Tests.TimeSeries;

public sealed class TermSearchTests
{
    private const int Order = 16;
    private const int Length = 4096 + Order;

    private static readonly BilinearModel Diagonal = new(1, ar: [0.3], bilinear: [new(1, 1, 0.3)]);

    [Theory]
    [InlineData(0, 2, 1, 0.45)]
    [InlineData(0.3, 1, 1, 0.3)]
    [InlineData(0.3, 1, 1, -0.3)]
    [InlineData(0.4, 1, 1, 0.4)]
    [InlineData(0.5, 2, 3, 0.25)]
    public void FindsTheOneTrueTerm(double phi, int xLag, int shockLag, double beta)
    {
        var truth = new BilinearModel(1, ar: [phi], bilinear: [new(xLag, shockLag, beta)]);
        for (int seed = 1; seed <= 5; seed++)
        {
            var model = TermSearch.Fit(Centred(PlainModel.Draw(truth, Length, seed)), [], Order);

            var term = Assert.Single(model.Bilinear);
            Assert.Equal((xLag, shockLag), (term.XLag, term.ShockLag));
            Assert.Equal(beta, term.Value, 0.04);
            Assert.Equal(1, model.Variance, 0.08);
        }
    }

    [Theory]
    [InlineData("gaussian")]
    [InlineData("skewed")]
    [InlineData("heavy")]
    public void LinearSeriesGetNoTerm(string shocks)
    {
        Func<double, double> reshape = shocks switch
        {
            "skewed" => Math.Exp,
            "heavy" => e => e * e * e,
            _ => e => e,
        };
        var truth = new BilinearModel(1, ar: [1.4, -0.8]);
        for (int seed = 1; seed <= 30; seed++)
        {
            var model = TermSearch.Fit(Centred(PlainModel.Draw(truth, Length, seed, reshape)), [], Order);

            Assert.Empty(model.Bilinear);
            Assert.Empty(model.Ma);
            Assert.Equal(1.4, model.Ar[0], 0.06);
        }
    }

    [Theory]
    [InlineData(1e-30)]
    [InlineData(1e30)]
    public void TheScaleOnlyChangesTheUnits(double scale)
    {
        double[] x = Centred(PlainModel.Draw(Diagonal, Length, seed: 1));

        var plain = TermSearch.Fit(x, [], Order);
        var scaled = TermSearch.Fit([.. x.Select(value => value * scale)], [], Order);

        Assert.Equal(plain.Variance, scaled.Variance / scale / scale, 1e-6);
        Assert.Equal(plain.Constant, scaled.Constant / scale, 1e-4);
        Assert.Equal(plain.Ma[0], scaled.Ma[0], 1e-4);
        Assert.Equal(plain.Bilinear[0].Value, Assert.Single(scaled.Bilinear).Value * scale, 1e-4);
    }

    [Fact]
    public void SamplesOfWeightZeroAreOnlyConditionedOn()
    {
        const int Gap = 2000;
        double[] x = Centred(PlainModel.Draw(Diagonal, Length, seed: 2));
        double[] weights = [.. x.Select((_, t) => t is >= Gap and < Gap + 100 + Order + 1 ? 0.0 : 1.0)];
        x.AsSpan(Gap, 100).Fill(1e4);

        var model = TermSearch.Fit(x, weights, Order);

        Assert.Equal(0.3, Assert.Single(model.Bilinear).Value, 0.04);
        Assert.Equal(1, model.Variance, 0.08);
    }

    [Fact]
    public void WeightsKeepALoudStretchFromRulingTheFit()
    {
        const int Loud = 512;
        double[] x = [.. PlainModel.Draw(new BilinearModel(1, ar: [0.7]), Length, seed: 3), .. Signals.Noise(Loud, seed: 4, 100)];
        double[] weights = [.. x.Select((_, t) => t < Length ? 1 : 0.01)];

        Assert.InRange(TermSearch.Fit(x, weights, Order).Ar[0], 0.55, 0.7);
        Assert.InRange(TermSearch.Fit(x, [], Order).Ar[0], -0.15, 0.15);
    }

    [Fact]
    public void ASpectrumThatSpans100DecibelsIsWhitened()
    {
        // A double pole at 0.994 puts the lowest frequencies 101 dB above the highest.
        var truth = new BilinearModel(1, ar: [2 * 0.994, -0.994 * 0.994]);

        var model = TermSearch.Fit(Centred(PlainModel.Draw(truth, Length, seed: 5)), [], Order);

        Assert.Empty(model.Bilinear);
        Assert.Equal(1, model.Variance, 0.08);
    }

    [Theory]
    [InlineData("sine")]
    [InlineData("zeros")]
    [InlineData("constant")]
    [InlineData("ramp")]
    [InlineData("quantised")]
    [InlineData("outliers")]
    [InlineData("short")]
    [InlineData("empty")]
    public void AwkwardSeriesGetALinearModel(string kind)
    {
        double[] noise = Signals.Noise(Length, seed: 6);
        double[] x = kind switch
        {
            "sine" => [.. noise.Select((_, t) => Math.Sin(0.3 * t))],
            "zeros" => new double[Length],
            "constant" => [.. noise.Select(_ => 7.0)],
            "ramp" => Centred([.. noise.Select((_, t) => (double)t)]),
            "quantised" => [.. noise.Select(value => Math.Round(value / 5))],
            "outliers" => Centred([.. noise.Select((value, t) => t % 1000 == 500 ? 1e15 : value)]),
            "short" => noise[..20],
            _ => [],
        };

        // The model's constructor refuses coefficients that are not finite, and a variance that is not positive.
        var model = TermSearch.Fit(x, [], Order);

        Assert.Empty(model.Bilinear);
        Assert.Equal(Order, model.Ar.Count);
    }

    private static double[] Centred(double[] x)
    {
        double mean = x.Average();
        return [.. x.Select(value => value - mean)];
    }
}
