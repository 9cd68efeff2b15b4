using System.Text.Json.Nodes;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Cli.Reports.Html;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Analysis;

/// <summary>How many steps to forecast, and the probability of each interval.</summary>
internal readonly record struct Horizon(int Steps, double Level);

/// <summary>Forecasts from the end of a series.</summary>
internal static class ForecastFindings
{
    // The plot shows enough of the past to judge the forecasts by.
    private const int LeastPastShown = 60;
    private const int PastShownPerStep = 3;

    public static void Add(Findings findings, IReadOnlyList<Forecast> forecasts, double level, bool isPrinted)
    {
        var series = findings.Series;
        int last = series.Values.Length - 1;
        bool isTimed = series.HasRate && DataTime.CanHold(series.Start, last + forecasts.Count + 1, series.SampleRate);
        string? Time(Forecast forecast) => isTimed ? DataTime.Format(series.TimeOf(last + forecast.Step)) : null;
        string Label(Forecast forecast) => isTimed ? series.Date(last + forecast.Step) : $"{forecast.Step}";
        object[] ExportedRow(Forecast forecast) => [forecast.Step, Time(forecast) ?? "", forecast.Value, forecast.Lower, forecast.Upper];
        object[] ShownRow(Forecast forecast) => [Label(forecast), forecast.Value, forecast.Lower, forecast.Upper];

        findings.Json["level"] = level;
        findings.Json["forecasts"] = new JsonArray([.. forecasts.Select(forecast => ToJson(forecast, Time(forecast)))]);
        findings.Exports["forecasts"] = new FindingsTable(["step", "time", "value", "lower", "upper"], forecasts.Select(ExportedRow));
        findings.Add(() => Plot(series, forecasts, level));
        string[] headers = [isTimed ? "Time" : "Step", "Forecast", $"{100 * level:G4}% from", "to"];
        findings.Add(new FindingsTable(headers, forecasts.Select(ShownRow), Digits: 7), isPrinted);
        if (forecasts.FirstOrDefault(forecast => !forecast.IsExact) is { Step: > 0 } simulated)
        {
            findings.Say($"From step {simulated.Step} on, the forecasts are the means of simulated paths.");
        }
    }

    private static JsonObject ToJson(Forecast forecast, string? time) => new()
    {
        ["step"] = forecast.Step,
        ["time"] = time,
        ["value"] = forecast.Value,
        ["lower"] = forecast.Lower,
        ["upper"] = forecast.Upper,
        ["exact"] = forecast.IsExact,
    };

    private static LinePlot Plot(RecordedSeries series, IReadOnlyList<Forecast> forecasts, double level)
    {
        int last = series.Values.Length - 1;
        int first = Math.Max(0, last - Math.Max(LeastPastShown, PastShownPerStep * forecasts.Count));
        (double X, double Y)[] past = [.. Enumerable.Range(first, last - first + 1).Select(t => (series.Elapsed(t), series.Values[t]))];

        // The forecasts and their intervals fan out from the last observation.
        var origin = past[^1];
        List<(double X, double Y)> future = [origin];
        List<(double X, double Low, double High)> band = [(origin.X, origin.Y, origin.Y)];
        List<double> heights = [.. past.Select(point => point.Y)];
        foreach (var forecast in forecasts)
        {
            double x = series.Elapsed(last + forecast.Step);
            future.Add((x, forecast.Value));
            band.Add((x, forecast.Lower, forecast.Upper));
            heights.AddRange(forecast.Lower, forecast.Value, forecast.Upper);
        }

        var frame = new PlotFrame(series.TimeAxis(first, last + forecasts.Count), Axis.Around("", heights), Width: 980, Height: 300);
        Line[] lines = [new("observed", past), new("forecast", future)];
        return new LinePlot($"Forecasts, with {100 * level:G4}% intervals", frame, lines) { Band = band };
    }
}
