using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>Finds where the bispectrum of a window differs most from a stream's baseline.</summary>
internal static class FrequencyPair
{
    private const int Refinement = 8;

    /// <summary>The live estimate. Every window is scaled to smooth as much as Parzen's does over all the lags.</summary>
    public static Polyspectra Estimate(CumulantEstimate cumulants, LagWindow window) =>
        new(cumulants, window, window.BandwidthLike(LagWindow.Parzen, cumulants.MaxLag));

    /// <summary>In radians per sample, the higher first.</summary>
    public static (double Omega1, double Omega2) Locate(RollingCumulants window, int hops, HopScores scorer, ScoreCusums baseline)
    {
        var grid = scorer.Bispectral;
        double[] scores = new double[grid.Count], change = new double[grid.Count];
        for (int age = 0; age < Math.Min(hops, window.HopCount); age++)
        {
            var hop = window.HopAt(age);
            bool scored = hop.IsFull && scorer.TryComputeBispectral(hop, scores);
            for (int k = 0; scored && k < scores.Length; k++)
            {
                change[k] += scores[k] - baseline.Baseline(k);
            }
        }

        int cell = Enumerable.Range(0, grid.Count / 2).MaxBy(k => double.Hypot(change[2 * k], change[(2 * k) + 1]));
        var centre = grid.Frequencies(cell);
        double before = double.Hypot(baseline.Baseline(2 * cell), baseline.Baseline((2 * cell) + 1));
        double moved = double.Hypot(change[2 * cell], change[(2 * cell) + 1]) / Math.Min(hops, window.HopCount);
        if (before > Math.Max(1, moved / 2) || window.Estimate() is not { } cumulants)
        {
            // The baseline is known only on the grid, so where it is a large part of what is seen there is nothing finer to compare with.
            return centre;
        }

        var spectra = Estimate(cumulants, LagWindow.Parzen);

        // Around a tone the normalised bispectrum is a plateau, and only the raw one has a peak.
        double Strength(double a, double b) => spectra.NormalisedBispectrum(a, b).Magnitude * spectra.Bispectrum(a, b).Magnitude;
        double[] offsets = [.. Enumerable.Range(-Refinement, (2 * Refinement) + 1).Select(i => i * BispectralScores.Step / Refinement)];
        return offsets
            .SelectMany(first => offsets.Select(second => (Omega1: centre.Omega1 + first, Omega2: centre.Omega2 + second)))
            .Where(pair => pair.Omega2 > 1e-9 && pair.Omega2 <= pair.Omega1 + 1e-9 && (2 * pair.Omega1) + pair.Omega2 <= 2 * Math.PI)
            .MaxBy(pair => Strength(pair.Omega1, pair.Omega2));
    }
}
