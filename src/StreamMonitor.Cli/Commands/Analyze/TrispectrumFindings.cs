using System.Text.Json.Nodes;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Reports;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Cli.Commands.Analyze;

/// <summary>The slice f(F1, −F1, F2) of the trispectrum.</summary>
internal static class TrispectrumFindings
{
    // Each cell is a sum over three lags, so both the bandwidth and the grid are kept smaller than the bispectrum's.
    private const int LargestAutomaticBandwidth = 8;
    private const int MostDivisions = 50;

    public static void Add(Findings findings, double[] x, AnalysisSettings settings)
    {
        double automatic = Math.Min(Math.Pow(x.Length, 0.25), LargestAutomaticBandwidth);
        double bandwidth = Math.Min(settings.Smoothing.Fixed ?? automatic, Trispectrum.LargestBandwidth);
        var trispectrum = new Trispectrum(x, bandwidth);
        int divisions = Math.Min(settings.Divisions, MostDivisions);
        var grid = FrequencyGrid.OverHalfSquare((omega1, omega2) => trispectrum.At(omega1, -omega1, omega2).Real, divisions);
        var peak = grid.Peaks().First();
        findings.Json["trispectrum"] = new JsonObject
        {
            ["bandwidth"] = bandwidth,
            ["peak"] = findings.ToJson(peak, ("value", peak.Value.Real)),
        };
        findings.Say($"The trispectrum (bandwidth {bandwidth:G3}) is furthest from zero at "
            + $"{findings.Series.Describe(peak.Omega1, peak.Omega2)}, where it is {peak.Value.Real:G5}.");
        findings.Map("Trispectrum at (F1, -F1, F2)", grid, cell => cell.Value.Real);
        findings.Export("trispectrum", grid, ["trispectrum"], cell => [cell.Value.Real]);
    }
}
