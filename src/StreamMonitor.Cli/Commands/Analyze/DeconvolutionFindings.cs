using System.Text.Json.Nodes;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Cli.Reports.Html;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Cli.Commands.Analyze;

/// <summary>The filter and the shocks of a linear series, recovered from its spectrum and bispectrum.</summary>
internal static class DeconvolutionFindings
{
    private const int LastSpectrumLag = 16;
    private const int CoefficientsNamed = 5;

    // The filter is resolved on a grid of frequencies that grows with the bandwidth, within these bounds.
    private const int GridSizePerLag = 4;
    private const int LeastGridSize = 32;
    private const int LargestGridSize = 256;

    /// <param name="findings">They must already hold the test of Gaussianity.</param>
    /// <param name="x">The transformed series.</param>
    /// <param name="first">The sample of the recording to which its first value belongs.</param>
    /// <param name="smoothing">The window and bandwidth that were asked for.</param>
    /// <param name="bispectrumBandwidth">The bandwidth that the bispectrum got.</param>
    public static void Add(Findings findings, double[] x, int first, Smoothing smoothing, double bispectrumBandwidth)
    {
        // The gain must be resolved too, and the spectrum can have more lags than the bispectrum shows.
        double bandwidth = smoothing.Fixed ?? Math.Max(bispectrumBandwidth, SpectrumBandwidth(x, smoothing.Window));
        var spectra = Polyspectra.Of(x, smoothing.Window, bandwidth);
        int gridSize = Math.Clamp(GridSizePerLag * (int)bandwidth, LeastGridSize, LargestGridSize);
        var filter = new RecoveredFilter(spectra.Spectrum, spectra.Bispectrum, gridSize);
        var taps = filter.Coefficients.Select((value, i) => (Lag: filter.FirstLag + i, Value: value)).ToList();
        findings.Json["filter"] = new JsonObject
        {
            ["firstLag"] = filter.FirstLag,
            ["coefficients"] = Findings.Numbers(filter.Coefficients),
        };

        var largest = taps.OrderByDescending(tap => Math.Abs(tap.Value)).Take(CoefficientsNamed);
        var named = largest.OrderBy(tap => tap.Lag).Select(tap => $"{tap.Value:G3} at lag {tap.Lag}");
        findings.Say($"Up to sign and delay, the filter's largest coefficients are {string.Join(", ", named)}.");
        if ((double?)findings.Json["gaussianity"]?["pValue"] > TestFindings.Level)
        {
            findings.Warn("The series may be Gaussian. If it is, the phase of the filter is noise.");
        }

        var shocks = new Lazy<double[]>(() => filter.Deconvolve(x));
        findings.Add(() => Plot(taps));
        findings.Add(() => findings.Series.Plot("Recovered shocks", shocks.Value, first));
        var tapRows = taps.Select(tap => new object[] { tap.Lag, tap.Value });
        var shockRows = Enumerable.Range(0, x.Length).Select(t => new object[] { first + t, shocks.Value[t] });
        findings.Exports["filter"] = new FindingsTable(["lag", "coefficient"], tapRows);
        findings.Exports["shocks"] = new FindingsTable(["sample", "shock"], shockRows);
    }

    private static double SpectrumBandwidth(double[] x, LagWindow window) =>
        window.BandwidthLike(LagWindow.Trapezoid(), Bandwidth.ForSpectrum(x, lastLag: LastSpectrumLag));

    private static LinePlot Plot(List<(int Lag, double Value)> taps)
    {
        var lags = new Axis("Lag", taps[0].Lag, taps[^1].Lag);
        var frame = new PlotFrame(lags, Axis.Around("", taps.Select(tap => tap.Value)), Width: 980, Height: 240);
        var line = new Line("", [.. taps.Select(tap => ((double)tap.Lag, tap.Value))], LineStyle.Marked);
        return new LinePlot("Recovered filter", frame, [line]);
    }
}
