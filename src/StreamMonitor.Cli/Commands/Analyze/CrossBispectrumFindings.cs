using System.Text.Json.Nodes;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.TimeSeries.Spectra;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Analyze;

/// <summary>How pairs of a series' frequencies show up in a partner series, over the time that both cover.</summary>
internal static class CrossBispectrumFindings
{
    // Two series can be linked at lags at which neither has cumulants of its own. So the bandwidth is at least √N / 2, up to this.
    private const int LargestFloor = 16;

    public static void Add(
        Findings findings, RecordedSeries partner, SeriesTransform transform, AnalysisSettings settings, double ownBandwidth)
    {
        var series = findings.Series;

        // The samples by which the series starts before its partner.
        double lead = Math.Round(DataTime.SecondsBetween(series.Start, partner.Start) * series.SampleRate);
        double shared = Math.Min(series.Values.Length, lead + partner.Values.Length) - Math.Max(lead, 0);
        if (!SampleBlock.SameRate(series.SampleRate, partner.SampleRate) || shared <= 0)
        {
            throw new UnsuitableSeriesException($"--cross needs the rate of {partner.Stream}, and a time in common with it");
        }

        double[] x = transform.Apply(series.Values.AsSpan((int)Math.Max(lead, 0), (int)shared));
        double[] y = transform.Apply(partner.Values.AsSpan((int)Math.Max(-lead, 0), (int)shared));
        double floor = Math.Min(Math.Sqrt(x.Length) / 2, LargestFloor);
        double bandwidth = settings.Smoothing.Fixed ?? Math.Max(ownBandwidth, floor);
        var cross = new CrossBispectrum(x, x, y, settings.Smoothing.Window, bandwidth);
        var grid = FrequencyGrid.OverWedge(cross.At, settings.Divisions);
        var peak = grid.Peaks().First();
        findings.Json["cross"] = new JsonObject
        {
            ["stream"] = partner.Stream,
            ["bandwidth"] = bandwidth,
            ["peak"] = findings.ToJson(peak, ("modulus", peak.Value.Magnitude), ("phase", peak.Value.Phase)),
        };
        findings.Say($"The cross-bispectrum into {partner.Stream} (bandwidth {bandwidth:G3}) is largest at "
            + $"{series.Describe(peak.Omega1, peak.Omega2)}: modulus {peak.Value.Magnitude:G5}.");
        findings.Map("Cross-bispectrum, modulus", grid, cell => cell.Value.Magnitude);
        findings.Export("cross-bispectrum", grid);
    }
}
