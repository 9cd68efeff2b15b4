using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Cli.Analysis;

/// <summary>The lag window and bandwidth that the user asked for.</summary>
/// <param name="Chosen">Null for the default windows.</param>
/// <param name="Fixed">Null for a bandwidth that is worked out from the series.</param>
/// <param name="IsPlugIn">Whether the plug-in rule works it out, instead of the automatic one.</param>
internal sealed record Smoothing(LagWindow? Chosen, double? Fixed, bool IsPlugIn)
{
    public const int LargestBandwidth = 256;

    private const int LargestSpectrumBandwidth = 1024;

    // The automatic rule stops at the first five negligible lags, and so would miss a season or a weak tone.
    // The spectrum therefore gets at least √N lags, up to this many.
    private const int LargestSpectrumFloor = 90;

    private const int LeastRatioBandwidth = 16;
    private const int LargestRatioBandwidth = 96;

    private static readonly LagWindow FlatTop = LagWindow.Pyramid();

    public static Smoothing Default { get; } = new(Chosen: null, Fixed: null, IsPlugIn: false);

    public LagWindow Window => Chosen ?? (IsPlugIn ? LagWindow.Optimum : FlatTop);

    // A flat-top window leaks, and goes negative beside a strong peak, where Parzen's window still shows many decades.
    public LagWindow SpectrumWindow => Chosen ?? LagWindow.Parzen;

    /// <summary>The automatic bandwidth of the bispectrum.</summary>
    public double Automatic(double[] x) => Math.Max(Window.BandwidthLike(FlatTop, Bandwidth.ForBispectrum(x)), 1);

    /// <summary>The bandwidth of the spectrum.</summary>
    public double ForSpectrum(double[] x)
    {
        if (Fixed is { } given)
        {
            return given;
        }

        // Beyond a quarter of the series, the autocovariances are mostly noise.
        double largest = Math.Min(x.Length / 4, LargestSpectrumBandwidth);
        double widening = SpectrumWindow.BandwidthLike(FlatTop, 1);
        int lastLag = (int)Math.Ceiling(largest / widening * LagWindow.DefaultFlatPart);
        double floor = Math.Min(Math.Sqrt(x.Length), LargestSpectrumFloor);
        double flatTopBandwidth = Math.Max(Bandwidth.ForSpectrum(x, lastLag: lastLag), floor);
        return Math.Min(widening * flatTopBandwidth, largest);
    }

    /// <summary>The estimates to draw the normalised maps from, and their description.</summary>
    public (Polyspectra Spectra, string Name) ForRatios(double[] x, Polyspectra own, double bandwidth)
    {
        if (Chosen is not null)
        {
            return (own, $"{Window}, {bandwidth:G3}");
        }

        // The spectrum of the default flat-top window can be negative, which would leave holes in the maps.
        double equivalent = LagWindow.Parzen.BandwidthLike(Window, bandwidth);
        double parzen = Math.Min(Math.Clamp(equivalent, LeastRatioBandwidth, LargestRatioBandwidth), x.Length / 2);
        return (Polyspectra.Of(x, LagWindow.Parzen, parzen), $"parzen, {parzen:G3}");
    }
}
