using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;

namespace StreamMonitor.Tests.TimeSeries;

/// <summary>The automatic search, and fits of given terms, on any level and scale.</summary>
public sealed class AutoSearchTests
{
    private const int Length = 3000;
    private const int Conditioning = 10;

    private static readonly Dictionary<string, BilinearModel> Models = new()
    {
        ["strong"] = new(1, ar: [0.4], bilinear: [new(1, 1, 0.4)]),
        ["with MA"] = new(1, ar: [0.3], ma: [0.3], bilinear: [new(1, 1, 0.3)]),
        ["second order"] = new(1, ar: [0.5, -0.3], bilinear: [new(2, 1, 0.35)]),
        ["two terms"] = new(1, ar: [0.6, 0, -0.2], ma: [0, 0.3], bilinear: [new(1, 1, 0.2), new(3, 2, -0.2)]),
        ["far lag"] = new(1, ar: [0.3], bilinear: [new(7, 4, 0.25)]),
        ["ARMA"] = new(1, ar: [0.5], ma: [0.4]),
    };

    public static MatrixTheoryData<string, (double, double)> ModelsAndLevels =>
        new(Models.Keys, [(0, 1), (10, 1), (101_325, 20), (-1e9, 1), (5e-27, 1e-30)]);

    [Theory]
    [MemberData(nameof(ModelsAndLevels))]
    public void Auto_OnAnyLevel_FindsTheTrueBilinearTermsAndPredictsAsTheTruthDoes(string name, (double Offset, double Scale) level)
    {
        var truth = Models[name];
        double[] x = PlainModel.Draw(truth, 2 * Length, seed: 1);
        double[] moved = [.. x.Select(value => level.Offset + (level.Scale * value))];

        var fit = BilinearSearch.Auto(new BilinearFitter(moved.AsSpan(..Length), Conditioning)).Best;

        Assert.Equal(FitStatus.Converged, fit.Status);
        Assert.Equal(
            truth.Bilinear.Select(term => (term.XLag, term.ShockLag)), fit.Model.Bilinear.Select(term => (term.XLag, term.ShockLag)));
        double error = PlainModel.PredictionError(fit.Model, moved[Length..], level.Scale);
        Assert.InRange(error / PlainModel.PredictionError(truth, x[Length..]), 0.99, 1.03);
    }

    [Fact]
    public void Auto_AStronglyBilinearSeries_IsNotCaughtInALocalMinimum()
    {
        for (int seed = 1; seed <= 20; seed++)
        {
            var model = BilinearSearch.Auto(new BilinearFitter(PlainModel.Draw(Models["strong"], Length, seed), Conditioning)).Best.Model;

            Assert.Equal(0.4, Assert.Single(model.Bilinear).Value, 0.02);
        }
    }

    [Fact]
    public void Auto_LinearSeriesWithSkewedOrHeavyTailedShocks_StayLinear()
    {
        for (int seed = 1; seed <= 20; seed++)
        {
            Func<double, double> reshape = seed % 2 == 0 ? Math.Exp : e => e * e * e;
            double[] x = PlainModel.Draw(Models["ARMA"], Length, seed, reshape);

            Assert.Empty(BilinearSearch.Auto(new BilinearFitter(x, Conditioning)).Best.Model.Bilinear);
        }
    }

    [Fact]
    public void Auto_AnMaTermBeyondItsLags_IsNotBoughtWithABilinearTerm()
    {
        var truth = new BilinearModel(1, ma: [0, 0, 0, 0, 0, 0, 0.9]);
        for (int seed = 1; seed <= 10; seed++)
        {
            var model = BilinearSearch.Auto(new BilinearFitter(PlainModel.Draw(truth, Length, seed), Conditioning)).Best.Model;

            Assert.Empty(model.Bilinear);
            Assert.InRange(model.Ma.Count, 0, 2);
        }
    }

    [Fact]
    public void Auto_KeepsToItsLimits()
    {
        var fitter = new BilinearFitter(PlainModel.Draw(Models["two terms"], Length, seed: 1), Conditioning);

        Assert.Equal(0, BilinearSearch.Auto(fitter, new SearchOptions { MaxTerms = 0, MaxMaLag = 2 }).Best.Model.MaxShockLag);
        Assert.Single(BilinearSearch.Auto(fitter, new SearchOptions { MaxTerms = 1 }).Best.Model.Bilinear);
        Assert.Equal(1, BilinearSearch.Auto(fitter, new SearchOptions { MaxBilinearLag = 1 }).Best.Model.MaxShockLag);
    }

    [Fact]
    public void GivenTerms_OnAHighLevel_GetTheEstimatesAndErrorsThatTheyGetNearZero()
    {
        const double Offset = 1e8;
        double[] x = PlainModel.Draw(Models["with MA"], Length, seed: 2);
        var terms = ModelTerm.OfOrder(1, 1, 1, 1);
        var nearZero = new BilinearFitter(x, Conditioning).Fit(terms);
        var fitter = new BilinearFitter([.. x.Select(value => value + Offset)], Conditioning);

        var fit = fitter.Fit(terms);

        Assert.All([fit, fitter.FitFrom(fit.Model), fitter.Refine(fit)], high =>
        {
            Assert.Equal(nearZero.Variance, high.Variance, 2e-3);
            Assert.Equal(nearZero.Model.Bilinear[0].Value, high.Model.Bilinear[0].Value, 2e-3);
            Assert.Equal(nearZero.Model.Ma[0], high.Model.Ma[0] + (Offset * high.Model.Bilinear[0].Value), 2e-3);
        });
        Assert.Equal(1, fit.StandardErrors[1] / nearZero.StandardErrors[1], 1e-3);
        Assert.Equal(1, fit.StandardErrors[3] / nearZero.StandardErrors[3], 1e-3);
    }

    [Fact]
    public void TermsThatDependOnTheLevel_AreRefusedFarAboveTheRange()
    {
        var fitter = new BilinearFitter(Signals.Noise(500, seed: 1, level: 1e8), Conditioning);

        Assert.Throws<UnsuitableSeriesException>(() => fitter.Fit(ModelTerm.OfOrder(1, 0, 1, 1)));
        Assert.Throws<UnsuitableSeriesException>(() => BilinearSearch.Subset(fitter));
        Assert.Throws<UnsuitableSeriesException>(() => new BilinearFitter(Signals.Noise(500, seed: 1, level: 1e13), Conditioning));
    }

    [Fact]
    public void Simulator_ASlowModelOnAHighLevel_StartsOnThatLevel()
    {
        var x = new double[1];

        new BilinearSimulator(seed: 1).Fill(new BilinearModel(1, constant: 1000, ar: [0.999]), x);

        // The series has a standard deviation of 22.
        Assert.Equal(1e6, x[0], 100.0);
    }
}
