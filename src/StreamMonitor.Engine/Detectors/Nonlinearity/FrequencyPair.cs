using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>Finds where the bispectrum of a window differs most from a stream's baseline.</summary>
internal static class FrequencyPair
{
    // The fine search takes this many steps to each side within one step of the coarse grid.
    private const int Refinement = 8;

    // Allows for rounding at the edges of the principal domain.
    private const double EdgeSlack = 1e-9;

    /// <summary>The live estimate. Every window is scaled to smooth as much as Parzen's does over all the lags.</summary>
    public static Polyspectra Estimate(CumulantEstimate cumulants, LagWindow window) =>
        new(cumulants, window, window.BandwidthLike(LagWindow.Parzen, cumulants.MaxLag));

    /// <summary>The pair at which the latest hops differ most from the baseline, in radians per sample and the higher first.</summary>
    public static (double Omega1, double Omega2) Locate(RollingCumulants window, int hops, HopScores scorer, ScoreCusums baseline)
    {
        hops = Math.Min(hops, window.HopCount);
        double[] change = SumChanges(window, hops, scorer, baseline);

        // Each cell of the grid has two scores: the real and the imaginary part of the bispectrum.
        double SizeOfChange(int cell) => double.Hypot(change[2 * cell], change[(2 * cell) + 1]);
        int cell = Enumerable.Range(0, change.Length / 2).MaxBy(SizeOfChange);
        var centre = scorer.Bispectral.Frequencies(cell);

        // The baseline is known only on the grid, so where it is a large part of what is seen there is nothing finer to compare with.
        double before = double.Hypot(baseline.Baseline(2 * cell), baseline.Baseline((2 * cell) + 1));
        double moved = SizeOfChange(cell) / hops;
        if (before > Math.Max(1, moved / 2) || window.Estimate() is not { } cumulants)
        {
            return centre;
        }

        // Around a tone the normalised bispectrum is a plateau, and only the raw one has a peak.
        var spectra = Estimate(cumulants, LagWindow.Parzen);
        double Strength(double a, double b) => spectra.NormalisedBispectrum(a, b).Magnitude * spectra.Bispectrum(a, b).Magnitude;
        return PairsAround(centre).MaxBy(pair => Strength(pair.Omega1, pair.Omega2));
    }

    /// <summary>For each bispectral score, the sum over the latest hops of its distance from the baseline.</summary>
    private static double[] SumChanges(RollingCumulants window, int hops, HopScores scorer, ScoreCusums baseline)
    {
        var scores = new double[scorer.Bispectral.Count];
        var change = new double[scores.Length];
        for (int age = 0; age < hops; age++)
        {
            var hop = window.HopAt(age);
            if (hop.IsFull && scorer.TryComputeBispectral(hop, scores))
            {
                for (int k = 0; k < scores.Length; k++)
                {
                    change[k] += scores[k] - baseline.Baseline(k);
                }
            }
        }

        return change;
    }

    /// <summary>The pairs of the fine grid around a cell that lie in the principal domain.</summary>
    private static IEnumerable<(double Omega1, double Omega2)> PairsAround((double Omega1, double Omega2) centre)
    {
        for (int i = -Refinement; i <= Refinement; i++)
        {
            for (int j = -Refinement; j <= Refinement; j++)
            {
                double omega1 = centre.Omega1 + (i * BispectralScores.Step / Refinement);
                double omega2 = centre.Omega2 + (j * BispectralScores.Step / Refinement);
                if (omega2 > EdgeSlack && omega2 <= omega1 + EdgeSlack && (2 * omega1) + omega2 <= 2 * Math.PI)
                {
                    yield return (omega1, omega2);
                }
            }
        }
    }
}
