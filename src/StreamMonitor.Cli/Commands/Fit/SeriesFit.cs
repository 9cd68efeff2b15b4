using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Fitting;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Commands.Fit;

/// <summary>The stages of <c>fit</c> for one series.</summary>
internal sealed record SeriesFit(FitPlan Plan, SeriesTransform Transform)
{
    private const int Shortest = 40;

    // From this many values on a fit takes long enough to be announced at once.
    private const int LongSeries = 20_000;

    // Where the mean is this many times the range, x[t-i]·e[t-j] is nearly a constant times e[t-j].
    private const int LargestLevelOverRange = 10;

    /// <summary>How many of the last values are kept from the fit. Null is a tenth, as far as the series can spare them.</summary>
    public int? HoldOut { get; init; }

    public Horizon Horizon { get; init; }

    public bool HasForms { get; init; }

    /// <summary>Returns the model, or null if it explodes on the held-out values.</summary>
    public FittedModel? Run(Findings findings, string name, ProgressLine progress)
    {
        var series = findings.Series;
        double[] x = findings.Transformed(Transform);
        int heldOut = HoldOut ?? Math.Clamp(x.Length - Shortest, 0, x.Length / 10);
        if (x.Length - heldOut < Shortest)
        {
            string kept = heldOut > 0 ? $", less the {heldOut} held out" : "";
            throw new UnsuitableSeriesException(
                $"the series is too short: it has {x.Length} values{kept}, and a fit needs at least {Shortest}");
        }

        var training = x.AsSpan(..^heldOut);
        var fitter = new BilinearFitter(training, Plan.Conditioning(training.Length, Transform));
        if (Plan.DependsOnLevel && Math.Abs(x.Average()) > LargestLevelOverRange * (x.Max() - x.Min()))
        {
            findings.Warn("The level dwarfs the variation, so a bilinear term acts as an MA term. The default search allows for that.");
        }

        progress.Show(() => $"{series.Stream}: fitting", isLong: x.Length > LongSeries);
        var result = Plan.Run(fitter, step => progress.Show(() => $"{series.Stream}: {step.Terms.Count} terms, AIC {step.Aic:F1}"));
        if (result.Best.Status == FitStatus.Diverged)
        {
            throw new UnsuitableSeriesException("the fit diverged: the model's residuals explode on this series, so there is no result");
        }

        var model = result.Best.Model;
        FitFindings.AddModel(findings, result, name, fitter);
        FitFindings.AddModelAboutMean(findings, model, training);
        TheoryFindings.AddStationarity(findings, model);
        FitFindings.AddCanonicalOrder(findings, training);
        FitFindings.AddResiduals(findings, result.Best.Residuals(), Transform.Lost + fitter.Conditioning);
        var forecaster = new Forecaster(model, series.Values, Transform, fitter.Conditioning);
        if (heldOut > 0)
        {
            var linear = new Forecaster(result.Autoregressions.Subset.Model, series.Values, Transform, fitter.Conditioning);
            HoldOutFindings.Add(findings, forecaster, linear, heldOut, isLogged: Transform.Logarithm != Logarithm.None);
        }

        AddForecasts(findings, forecaster);
        if (HasForms)
        {
            TheoryFindings.AddForms(findings, model);
        }

        AddSpectraToPage(findings, x);
        if (forecaster.HasDiverged)
        {
            return null;
        }

        // Data time spans under 600 years, so a set with a calendar's rate could simulate only short series.
        double? rate = series is { HasRate: true, IsCalendar: false } ? series.SampleRate : null;
        return new FittedModel(name, model, Transform, rate, fitter.Conditioning, series.Values[^Transform.Lost..]);
    }

    /// <summary>The page also shows the spectrum and the bispectrum, as <c>analyze</c> gives them by default.</summary>
    private static void AddSpectraToPage(Findings findings, double[] x) => findings.AddToPage(page =>
    {
        var settings = new AnalysisSettings(Smoothing.Default);
        SpectrumFindings.Add(page, x, settings);
        BispectrumFindings.Add(page, x, settings);
    });

    private void AddForecasts(Findings findings, Forecaster forecaster)
    {
        try
        {
            var forecasts = forecaster.Forecast(Horizon.Steps, Horizon.Level);
            ForecastFindings.Add(findings, forecasts, Horizon.Level, isPrinted: false);
        }
        catch (UnsuitableSeriesException error)
        {
            findings.Warn($"There are no forecasts: {error.Message}.");
        }
    }
}
