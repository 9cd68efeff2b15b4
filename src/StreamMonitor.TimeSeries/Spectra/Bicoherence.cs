using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace StreamMonitor.TimeSeries.Spectra;

/// <summary>
/// The squared bicoherence of Kim and Powers, b² = |Σ X1·X2·X3*|² / (Σ|X1·X2|² · Σ|X3|²), where X1, X2 and X3 are a segment's
/// Fourier coefficients at ω1, ω2 and ω1+ω2. It runs from 0 to 1: the share of the power at ω1+ω2 whose phase is locked to the
/// other two. The segments do not overlap; each has its mean taken off and a Hann taper put on.
/// </summary>
public sealed class Bicoherence
{
    private const int LeastSegments = 4;
    private const int ShortestSegment = 8;
    private const int LongestDefaultSegment = 256;
    private const int LongestSegment = 2048;

    // Segments are summed in batches, with each frequency's coefficients side by side, so that the sums are dot products.
    private const int Batch = 128;

    /// <summary>Estimates from the whole segments of a series.</summary>
    /// <param name="series">At least four segments of it.</param>
    /// <param name="segmentLength">From 8 to 2048. The default is the power of two at or above 1.5√N, up to 256.</param>
    /// <exception cref="UnsuitableSeriesException">The series is too short, constant, or has gaps.</exception>
    public Bicoherence(ReadOnlySpan<double> series, int? segmentLength = null)
    {
        int usual = (int)BitOperations.RoundUpToPowerOf2((uint)(1.5 * Math.Sqrt(series.Length)));
        SegmentLength = segmentLength ?? Math.Clamp(Math.Min(usual, series.Length / LeastSegments), ShortestSegment, LongestDefaultSegment);
        ArgumentOutOfRangeException.ThrowIfLessThan(SegmentLength, ShortestSegment, nameof(segmentLength));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(SegmentLength, LongestSegment, nameof(segmentLength));
        Series.Check(series, LeastSegments * SegmentLength);
        Segments = series.Length / SegmentLength;
        int half = SegmentLength / 2;

        // The taper ties each coefficient to its neighbour, which would raise the b² of noise in the row j = 1.
        (int I, int J)[] places =
            [.. from i in Enumerable.Range(2, half) from j in Enumerable.Range(2, half) where j <= i && i + j <= half select (i, j)];
        var triples = new Complex[half + 1, half + 1];
        var pairs = new double[half + 1, half + 1];
        var powers = new double[half + 1];
        var pairReal = new double[Batch];
        var pairImaginary = new double[Batch];
        var scratch = new double[Batch];
        for (int first = 0; first < Segments; first += Batch)
        {
            var (re, im) = Transform(series[(first * SegmentLength)..], Math.Min(Batch, Segments - first));
            foreach (var (i, j) in places)
            {
                TensorPrimitives.Multiply(re[i], re[j], pairReal);
                TensorPrimitives.Multiply(im[i], im[j], scratch);
                TensorPrimitives.Subtract(pairReal, scratch, pairReal);
                TensorPrimitives.Multiply(im[i], re[j], scratch);
                TensorPrimitives.MultiplyAdd(re[i], im[j], scratch, pairImaginary);
                triples[i, j] += VectorSums.DotConjugate(pairReal, pairImaginary, re[i + j], im[i + j]);
                pairs[i, j] += VectorSums.Dot(pairReal, pairReal) + VectorSums.Dot(pairImaginary, pairImaginary);
            }

            for (int k = 0; k <= half; k++)
            {
                powers[k] += VectorSums.Dot(re[k], re[k]) + VectorSums.Dot(im[k], im[k]);
            }
        }

        Grid = new FrequencyGrid(2 * Math.PI / SegmentLength, places, (i, j) =>
        {
            double bound = pairs[i, j] * powers[i + j];
            return bound > 0 ? triples[i, j].MagnitudeSquared() / bound : 0;
        });
    }

    /// <summary>The number of samples in a segment.</summary>
    public int SegmentLength { get; }

    /// <summary>K, the number of segments.</summary>
    public int Segments { get; }

    /// <summary>b² as the real part of each cell, for two steps ≤ ω2 ≤ ω1 and ω1 + ω2 ≤ π.</summary>
    public FrequencyGrid Grid { get; }

    /// <summary>The b² that a cell of Gaussian noise exceeds with this probability: 1 − p^(1/(K−1)).</summary>
    public double Threshold(double probability) => 1 - Math.Pow(probability, 1.0 / (Segments - 1));

    /// <summary>Indexed by frequency and then segment. A short batch is filled up with zeros.</summary>
    private (double[][] Real, double[][] Imaginary) Transform(ReadOnlySpan<double> series, int count)
    {
        double[][] Rows() => [.. Enumerable.Range(0, (SegmentLength / 2) + 1).Select(_ => new double[Batch])];
        double[][] real = Rows();
        double[][] imaginary = Rows();
        double[] taper = Window.HannPeriodic(SegmentLength);
        var y = new double[SegmentLength];
        var x = new Complex[SegmentLength];
        for (int segment = 0; segment < count; segment++)
        {
            Series.Centre(series.Slice(segment * SegmentLength, SegmentLength), y);
            for (int t = 0; t < x.Length; t++)
            {
                x[t] = taper[t] * y[t];
            }

            Fourier.Forward(x, FourierOptions.NoScaling);
            for (int k = 0; k < real.Length; k++)
            {
                real[k][segment] = x[k].Real;
                imaginary[k][segment] = x[k].Imaginary;
            }
        }

        return (real, imaginary);
    }
}
