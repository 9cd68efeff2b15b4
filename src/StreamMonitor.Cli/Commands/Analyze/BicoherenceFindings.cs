using System.Text.Json.Nodes;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Reports;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Cli.Commands.Analyze;

/// <summary>The squared bicoherence, and whether its peak is more than Gaussian noise would give.</summary>
internal static class BicoherenceFindings
{
    private const double Level = 0.05;

    public static void Add(Findings findings, double[] x, int? segment)
    {
        var bicoherence = new Bicoherence(x, segment);
        var peak = bicoherence.Grid.Peaks().First();

        // The peak is the largest of all the cells, so the level is divided among them (Bonferroni's bound).
        double threshold = bicoherence.Threshold(Level / bicoherence.Grid.Cells.Count);
        findings.Json["bicoherence"] = new JsonObject
        {
            ["segmentLength"] = bicoherence.SegmentLength,
            ["segments"] = bicoherence.Segments,
            ["threshold"] = threshold,
            ["peak"] = findings.ToJson(peak, ("value", peak.Value.Real)),
        };
        string place = findings.Series.Describe(peak.Omega1, peak.Omega2);
        string side = peak.Value.Real > threshold ? "above" : "within";
        findings.Say($"The squared bicoherence of {bicoherence.Segments:N0} segments reaches {peak.Value.Real:G2} at {place}, "
            + $"{side} the 5% limit of {threshold:G2} for steady Gaussian noise.");
        findings.Map("Squared bicoherence", bicoherence.Grid, cell => cell.Value.Real);
        findings.Export("bicoherence", bicoherence.Grid, ["squared_bicoherence"], cell => [cell.Value.Real]);
    }
}
