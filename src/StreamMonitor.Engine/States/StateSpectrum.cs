using System.Numerics;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Engine.States;

/// <summary>The spectrum of a learnt state.</summary>
internal static class StateSpectrum
{
    // A root on the unit circle would give an infinite density.
    private const double LeastResponse = 1e-24;

    /// <inheritdoc cref="Of"/>
    public static (double[] FrequenciesHz, double[] Density) Spectrum(this LearntState state, int points) =>
        Of(state.Autoregression, state.SampleRate, points);

    /// <summary>
    /// The one-sided density 2σ²/(rate·|1 − Σ φ[k]·exp(−iωk)|²) of an autoregression, in squared units per Hz. The frequencies are the
    /// middles of equal bands from 0 to half the rate.
    /// </summary>
    public static (double[] FrequenciesHz, double[] Density) Of(BilinearModel autoregression, double sampleRate, int points)
    {
        double[] frequencies = new double[points];
        double[] density = new double[points];
        for (int i = 0; i < points; i++)
        {
            double cycles = (i + 0.5) / (2 * points);
            var delay = Complex.FromPolarCoordinates(1, -2 * Math.PI * cycles);
            var sum = Complex.Zero;
            for (int k = autoregression.Ar.Count - 1; k >= 0; k--)
            {
                sum = (sum + autoregression.Ar[k]) * delay;
            }

            double response = Math.Max(LeastResponse, Math.Pow((1 - sum).Magnitude, 2));
            frequencies[i] = cycles * sampleRate;
            density[i] = 2 * autoregression.Variance / (sampleRate * response);
        }

        return (frequencies, density);
    }
}
