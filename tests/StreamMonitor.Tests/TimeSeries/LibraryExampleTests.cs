using System.Numerics;
using System.Text.RegularExpressions;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.TimeSeries.Linearity;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Tests.TimeSeries;

/// <summary>The examples of docs/library.md, word for word, each followed by what its comments claim.</summary>
public sealed partial class LibraryExampleTests
{
    [Fact]
    public void Page_EveryExample_IsCompiledHere()
    {
        static string Flat(string text) => string.Join('\n', text.Split('\n').Select(line => line.Trim()));
        string source = Flat(File.ReadAllText(Paths.InRepository("tests/StreamMonitor.Tests/TimeSeries/LibraryExampleTests.cs")));
        var examples = Example().Matches(File.ReadAllText(Paths.InRepository("docs/library.md")));
        Assert.Equal(7, examples.Count);
        Assert.All(examples, example => Assert.Contains(Flat(example.Groups[1].Value), source));
    }

    [Fact]
    public void Examples_OnTheSyntheticSeries_GiveWhatTheySay()
    {
        var model = new BilinearModel(variance: 1, ar: [0.4], bilinear: [new(XLag: 1, ShockLag: 1, Value: 0.2)]);
        var x = new double[20_000];
        new BilinearSimulator(seed: 1).Fill(model, x);

        var spectra = Polyspectra.Of(x, LagWindow.Pyramid(), Bandwidth.ForBispectrum(x));
        Complex value = spectra.Bispectrum(0.5, 0.3);
        double error = spectra.StandardError(0.5, 0.3);
        Complex exact = new ExactBilinearSpectra(0.4, 0.2).Bispectrum(0.5, 0.3);
        GridCell peak = spectra.OverPrincipalDomain().Peaks().First(); // at the origin

        Assert.InRange((value - exact).Magnitude, 0, 4 * error);
        Assert.Equal(0, peak.Omega1);

        TestPair tests = SeriesTests.Residual(x);
        bool isNonlinear = tests.Linearity.PValue <= 0.05; // true

        Assert.True(isNonlinear);

        var fitter = new BilinearFitter(x, conditioning: 3);
        ModelFit found = BilinearSearch.Auto(fitter).Best; // or Subset and Full, the published searches
        ModelFit fit = fitter.Refine(fitter.Fit(ModelTerm.OfOrder(1, 0, 1, 1))); // near 0, 0.4 and 0.2
        bool isSound = fit is { Status: FitStatus.Converged, IsInvertible: true };

        Assert.True(isSound);
        Assert.Contains(new ModelTerm(1, 1), found.Terms);
        Assert.Equal([0, 0.4, 0.2], fit.Coefficients, (a, b) => Math.Abs(a - b) < 0.02);

        var moments = new ModelMoments(model);
        double? mean = moments.Mean; // 1/3
        double kernel = new VectorForm(model).Kernel(2, 2); // 0.08

        Assert.Equal(1.0 / 3, mean!.Value, 1e-12);
        Assert.Equal(0.08, kernel, 1e-12);
    }

    [Fact]
    public void Examples_OnTheLynx_GiveWhatTheySay()
    {
        double[] lynx = Classics.Lynx.Values;

        var logs = new SeriesTransform(Logarithm.Common);
        var training = new BilinearFitter(logs.Apply(lynx.AsSpan(..^14)), conditioning: 12);
        var forecaster = new Forecaster(new AutoregressionSearch(training).Subset.Model, lynx, logs);
        double meanSquare = forecaster.HoldOut(14)![0].MeanSquare; // 0.0223, in the logs
        Forecast next = forecaster.Forecast(horizon: 10)[0]; // in animals, with Lower and Upper

        Assert.Equal(0.0223, meanSquare, 5e-5);
        Assert.InRange(lynx[^1], next.Lower, next.Upper);
    }

    [Fact]
    public void Examples_OnSkewedShocks_GiveWhatTheySay()
    {
        double[] shocks = Processes.Exponential(20_000, seed: 1);

        double[] y = BilinearSimulator.Respond(new BilinearModel(variance: 1, ma: [-2.5, 1]), shocks);
        var estimate = Polyspectra.Of(y, LagWindow.Pyramid(), bandwidth: 4);
        var filter = new RecoveredFilter(estimate.Spectrum, estimate.Bispectrum);
        double[] recovered = filter.Deconvolve(y); // the shocks, up to sign and delay

        Assert.InRange(-MathNet.Numerics.Statistics.Correlation.Pearson(recovered[1..], shocks[..^1]), 0.98, 1);
    }

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Example();
}
