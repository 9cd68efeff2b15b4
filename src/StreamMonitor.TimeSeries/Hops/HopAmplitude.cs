using System.Numerics.Tensors;

namespace StreamMonitor.TimeSeries.Hops;

/// <summary>
/// A hop's amplitude without its slow part. The hop is cut into pieces, and a straight line is taken out of each. For pieces of n samples
/// that acts like a high-pass filter of second order at 0.75/n cycles a sample, but it carries no state from hop to hop.
/// </summary>
internal static class HopAmplitude
{
    /// <summary>The number of scales. Pieces have 16 samples at scale 0, and twice as many at each next one, up to a whole hop.</summary>
    public const int Scales = 6;

    private const int ShortestPiece = SampleHop.Length >> (Scales - 1);
    private const double CyclesPerPiece = 0.75;

    private static readonly double[] Ramp = [.. Enumerable.Range(0, SampleHop.Length).Select(t => (double)t)];

    /// <summary>The scale that comes nearest to a high-pass corner, in cycles a sample. A corner of 0 gives the last.</summary>
    public static int ScaleFor(double corner) =>
        (int)Math.Clamp(Math.Round(Math.Log2(CyclesPerPiece / corner / ShortestPiece)), 0, Scales - 1);

    /// <summary>The logarithm of the amplitude of the scored samples, in the stream's units.</summary>
    public static double LogOf(SampleHop hop, int scale)
    {
        Span<double> values = stackalloc double[SampleHop.Length];
        TensorPrimitives.ConvertTruncating(hop.Values[^SampleHop.Length..], values);

        int pieceLength = ShortestPiece << scale;
        double squares = 0;
        int degreesOfFreedom = 0;
        foreach (var (start, length) in hop.Scored.Stretches())
        {
            for (int done = 0; length - done > 2; done += pieceLength)
            {
                var piece = values.Slice(start + done, Math.Min(pieceLength, length - done));
                squares += SquaresAboutLine(piece);
                degreesOfFreedom += piece.Length - 2;
            }
        }

        return hop.Score(squares / Math.Max(1, degreesOfFreedom));
    }

    private static double SquaresAboutLine(ReadOnlySpan<double> x)
    {
        double n = x.Length;
        double sum = VectorSums.Sum(x);
        double moment = VectorSums.Dot(x, Ramp) - (sum * (n - 1) / 2);
        double rampSquares = n * ((n * n) - 1) / 12;
        return VectorSums.Dot(x, x) - (sum * sum / n) - (moment * moment / rampSquares);
    }
}
