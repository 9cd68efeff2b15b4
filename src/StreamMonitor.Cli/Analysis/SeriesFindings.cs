using StreamMonitor.Cli.Reports;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Analysis;

/// <summary>A series itself: as it came, transformed, and as a model's residuals.</summary>
internal static class SeriesFindings
{
    /// <summary>Applies a transform, says so, and plots the series before and after.</summary>
    public static double[] Transformed(this Findings findings, SeriesTransform transform)
    {
        var series = findings.Series;
        findings.Add(() => series.Plot("The series", series.Values));
        var steps = new List<string>();
        if (transform.Logarithm != Logarithm.None)
        {
            steps.Add(transform.Logarithm == Logarithm.Common ? "log10" : "natural log");
        }

        steps.AddRange(transform.Differences.Select(lag => $"difference at lag {lag}"));
        if (steps.Count == 0)
        {
            return series.Values;
        }

        double[] x = transform.Apply(series.Values);
        findings.Say($"Transformed by {string.Join(", then ", steps)}.");
        findings.Add(() => series.Plot("The transformed series", x, transform.Lost));
        return x;
    }

    /// <summary>Plots and exports the residuals, of which the first belongs to the sample <paramref name="first"/>.</summary>
    public static void ShowResiduals(this Findings findings, double[] residuals, int first)
    {
        findings.Add(() => findings.Series.Plot("Residuals", residuals, first));
        var rows = residuals.Select((residual, t) => new object[] { first + t, residual });
        findings.Exports["residuals"] = new FindingsTable(["sample", "residual"], rows);
    }
}
