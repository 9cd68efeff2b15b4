using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.TimeSeries.Linearity;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Classes;

/// <summary>
/// The model of one stretch of samples, a phase of an event or a frame of a state. Costly parts wait until they are asked for.
/// </summary>
internal sealed class StretchFit
{
    public const int LeastLength = 32;
    public const int BispectralWidth = 8;

    private const int WhiteningOrder = 4;
    private const int BispectralLags = 8;

    // In units of π, spread over the principal domain.
    private static readonly (double, double)[] FrequencyPairs = [(0.15, 0.15), (0.5, 0.15), (0.8, 0.15), (0.5, 0.5)];

    private readonly double[] _reflections = new double[ParameterChoice.LargestOrder];
    private readonly double[]?[] _linear = new double[ParameterChoice.LargestOrder + 1][];
    private readonly double _mean;
    private readonly double _variance;
    private double[]? _bilinear;
    private double[]? _bispectral;

    public StretchFit(ReadOnlyMemory<double> samples)
    {
        Samples = samples;
        var lattice = new BurgLattice(samples.Length);
        lattice.Start(samples.Span);
        _mean = samples.Span[0] - lattice.Residuals[0];
        _variance = VectorSums.Dot(lattice.Residuals, lattice.Residuals) / samples.Length;
        foreach (ref double reflection in _reflections.AsSpan())
        {
            reflection = Math.Clamp(lattice.Raise(), -1 + 1e-12, 1 - 1e-12);
        }
    }

    public ReadOnlyMemory<double> Samples { get; }

    public bool IsFlat => !double.IsNormal(_variance) || _variance < 1e-28 * _mean * _mean;

    public double LogInnovationVariance(int order) => Linear(order)[0];

    /// <summary>The correlation of each AR residual with the term's product: the term's coefficient, in standard units.</summary>
    public double Coupling(TermLags term) => (_bilinear ??= Couplings())[Array.IndexOf(TermLags.All, term)];

    public double[] Parameters(ParameterChoice choice) =>
    [
        .. Linear(choice.Order),
        .. choice.Bilinear.Select(Coupling),
        .. choice.Bispectral ? _bispectral ??= Bispectrum() : [],
        .. choice.Mean ? [_mean] : Array.Empty<double>(),
    ];

    /// <summary>
    /// The log innovation variance, then the AR coefficients φ in cepstral form: c[m] = φ[m] + Σ (j/m)·c[j]·φ[m−j] over j &lt; m.
    /// These are the Fourier coefficients of the log spectrum, and scatter far more like a Gaussian than φ does.
    /// </summary>
    private double[] Linear(int order)
    {
        if (_linear[order] is { } known)
        {
            return known;
        }

        double[] phi = [0, .. BurgLattice.Coefficients(_reflections[..order])];
        var c = new double[order + 1];
        c[0] = Math.Log(_variance);
        foreach (double k in _reflections[..order])
        {
            c[0] += Math.Log(1 - (k * k));
        }

        for (int m = 1; m <= order; m++)
        {
            c[m] = phi[m] + Enumerable.Range(1, m - 1).Sum(j => (double)j / m * c[j] * phi[m - j]);
        }

        return _linear[order] = c;
    }

    private double[] Couplings()
    {
        var lattice = new BurgLattice(Samples.Length);
        lattice.Fit(Samples.Span, WhiteningOrder, chooseByAic: false);
        double[] e = lattice.Residuals.ToArray();
        var products = new double[e.Length - TermLags.Largest];
        return Array.ConvertAll(TermLags.All, term =>
        {
            var x = Samples.Span[WhiteningOrder..];
            for (int t = TermLags.Largest; t < e.Length; t++)
            {
                products[t - TermLags.Largest] = (x[t - term.X] - _mean) * e[t - term.E] / _variance;
            }

            Series.Centre(products, products);
            double scale = Math.Sqrt(VectorSums.Dot(products, products) * VectorSums.Dot(e, e));
            return scale > 0 ? VectorSums.Dot(products, e.AsSpan(TermLags.Largest)) / scale : 0;
        });
    }

    private double[] Bispectrum()
    {
        var spectra = new Polyspectra(CumulantEstimate.Of(Samples.Span, BispectralLags), LagWindow.Parzen, BispectralLags);
        return
        [
            .. FrequencyPairs.Select(pair => spectra.NormalisedBispectrum(Math.PI * pair.Item1, Math.PI * pair.Item2))
                .SelectMany(g => (double[])[g.Real, g.Imaginary])
                .Select(part => double.IsFinite(part) ? Math.Asinh(part) : 0),
        ];
    }
}
