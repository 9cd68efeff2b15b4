using System.CommandLine;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Forecast;

internal static class ForecastCommand
{
    private const int MostSamples = 20_000_000;

    // A model does not suit a series on which the variance of its residuals is more than this many times that of its shocks.
    private const double LargestVarianceRatio = 2;

    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "forecast", "Forecast each stream from its end. Example: streammon forecast data/series/sunspots.csv --models sun.json");
        var options = new ForecastOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, ForecastOptions options, Terminal terminal)
    {
        var set = options.Models.Load(parsed)!;

        // This refuses an unknown --model before any recording is read.
        options.Models.Choose(parsed, set);
        var all = options.Series.Read(parsed, terminal, new SeriesSelection(MostSamples) { KeepsLast = true });
        options.Findings.Report(parsed, terminal, all, (findings, _) =>
        {
            var (name, model) = options.Models.Choose(parsed, set, findings.Series.Stream);
            Examine(findings, set, name, model, options.Horizon.Resolve(parsed));
        });
    }

    private static void Examine(Findings findings, ModelSet set, string name, BilinearModel model, Horizon horizon)
    {
        var series = findings.Series;
        if (series.HasRate && set.SampleRate is { } rate && !SampleBlock.SameRate(rate, series.SampleRate))
        {
            throw new UnsuitableSeriesException($"the series is at {series.SampleRate:G7} Hz, and the model is made for {rate:G7} Hz");
        }

        int length = findings.Transformed(set.Transform).Length;
        var forecaster = new Forecaster(model, series.Values, set.Transform, Math.Min(set.Presample, length - 2));
        var forecasts = forecaster.Forecast(horizon.Steps, horizon.Level);
        double[] residuals = forecaster.Residuals();
        double varianceRatio = residuals.Average(residual => residual * residual) / model.Variance;
        bool isInvertible = forecaster.LyapunovExponent < 0;
        findings.Json["model"] = name;
        findings.Json["invertible"] = isInvertible;
        findings.Json["varianceRatio"] = varianceRatio;
        findings.Say($"Model '{name}' leaves residuals of {varianceRatio.Brief(3)} times its shock variance.");
        if (varianceRatio > LargestVarianceRatio)
        {
            findings.Warn("The model does not suit this series, so the intervals are too narrow.");
        }

        if (!isInvertible)
        {
            findings.Warn("The model is not invertible on this series, so the forecasts rest on shocks that may be wrong.");
        }

        findings.ShowResiduals(residuals, series.Values.Length - residuals.Length);
        ForecastFindings.Add(findings, forecasts, horizon.Level, isPrinted: true);
    }
}
