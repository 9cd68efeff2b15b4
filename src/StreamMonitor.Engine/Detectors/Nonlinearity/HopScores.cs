using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.TimeSeries.Linearity;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>
/// The third-order statistics of one hop: its normalised bispectrum, which sees coupled tones and long lags, and then the
/// scores of its own AR residuals, which see weak bilinear terms sooner. Each is scaled by the hop's own power.
/// Hops, unlike windows, do not overlap, so successive scores are nearly independent and a CUSUM of them is valid.
/// </summary>
internal sealed class HopScores(int hopLength, int maxLag, LagWindow window)
{
    private const int WhiteningOrder = 10;

    // Nothing in a workspace outlasts a call, so the streams of a thread share one, which then stays in the processor's cache.
    [ThreadStatic]
    private static Dictionary<(int HopLength, int Lags), Workspace>? _workspaces;

    public BispectralScores Bispectral { get; } = BispectralScores.For(maxLag, window);

    public int Count => Bispectral.Count + ResidualScores.Count;

    public bool IsResidual(int score) => score >= Bispectral.Count;

    /// <summary>False for a hop that is constant or perfectly predictable.</summary>
    public bool TryCompute(Hop hop, Span<double> scores)
    {
        var (lattice, residuals, sums) = Start(hop);
        while (lattice.Order < WhiteningOrder)
        {
            lattice.Raise();
        }

        if (!residuals.TryLoad(lattice.Residuals, sums.Second[0] / hop.Length))
        {
            return false;
        }

        residuals.Compute(scores[Bispectral.Count..]);
        return Bispectral.TryCompute(sums, hop.Length, scores);
    }

    /// <summary>The scores of the bispectrum alone.</summary>
    public bool TryComputeBispectral(Hop hop, Span<double> scores) => Bispectral.TryCompute(Start(hop).Sums, hop.Length, scores);

    private Workspace Start(Hop hop)
    {
        int lags = Math.Min(maxLag, BispectralScores.LagLimit);
        _workspaces ??= [];
        if (!_workspaces.TryGetValue((hopLength, lags), out var workspace))
        {
            workspace = new Workspace(new BurgLattice(hopLength), new ResidualScores(hopLength), new LagSums(lags));
            _workspaces[(hopLength, lags)] = workspace;
        }

        // The residuals of order 0 are the samples less their mean.
        workspace.Lattice.Start(hop.Samples);
        workspace.Sums.Clear();
        workspace.Sums.Add(workspace.Lattice.Residuals);
        return workspace;
    }

    private sealed record Workspace(BurgLattice Lattice, ResidualScores Residuals, LagSums Sums);
}
