using System.Numerics.Tensors;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>Keeps the latest innovations, and finds the maximum-likelihood change point among them.</summary>
internal sealed class OnsetPicker(double sampleRate)
{
    // An innovation that has overflowed a float is taken to be this large.
    private const float LargestInnovation = 1e18f;

    // A ring, in which the next innovation goes to the place _next.
    private readonly float[] _innovations = new float[CapacityAt(sampleRate)];

    // The samples before an excursion that show the level which it rose from: two seconds, within limits.
    private readonly int _leadIn = (int)Math.Clamp(2 * sampleRate, 20, 200);
    private int _next;
    private int _count;

    /// <summary>The most samples by which an onset can precede its alarm: twenty seconds, within limits.</summary>
    public static int CapacityAt(double sampleRate) => (int)Math.Clamp(20 * sampleRate, 256, 8192);

    public void Add(double z)
    {
        _innovations[_next] = (float)z;
        _next = _next + 1 == _innovations.Length ? 0 : _next + 1;
        _count = Math.Min(_count + 1, _innovations.Length);
    }

    public void Add(ReadOnlySpan<double> z)
    {
        _count = Math.Min(_count + z.Length, _innovations.Length);
        while (!z.IsEmpty)
        {
            var target = _innovations.AsSpan(_next, Math.Min(z.Length, _innovations.Length - _next));
            TensorPrimitives.ConvertTruncating(z[..target.Length], target);
            _next = (_next + target.Length) % _innovations.Length;
            z = z[target.Length..];
        }
    }

    public void Reset() => _count = 0;

    /// <summary>
    /// How many of the latest samples, at most <paramref name="reach"/>, follow the change, and their mean square.
    /// A new mean m over n samples gains ½ n m² in log-likelihood. For a rise in variance, the variance before is fitted too,
    /// so that a weak precursor does not draw the onset away from the main arrival.
    /// </summary>
    public (int Samples, double Power) Pick(int reach, bool levelShift)
    {
        int total = (int)Math.Min((long)reach + _leadIn, _count);
        var squaresBefore = new double[total + 1];
        for (int n = total - 1; n >= 0; n--)
        {
            squaresBefore[n] = squaresBefore[n + 1] + (Latest(n) * Latest(n));
        }

        var best = (Samples: 1, Power: 1.0);
        double bestGain = double.MinValue;
        double sum = 0;
        double squares = 0;
        for (int n = 1; n <= Math.Min(reach, total); n++)
        {
            sum += Latest(n - 1);
            squares += Latest(n - 1) * Latest(n - 1);
            bool rises = squares * (total - n) >= squaresBefore[n] * n;
            double gain = levelShift ? sum * sum / n : -Deviance(squares, n) - Deviance(squaresBefore[n], total - n);
            if (gain > bestGain && (levelShift || rises))
            {
                best = (Samples: n, Power: squares / n);
                bestGain = gain;
            }
        }

        return best;
    }

    /// <summary>
    /// Only the innovations that a <see cref="Pick"/> with this reach would read are saved. The reach grows no faster than samples
    /// come, so no later pick can need an older one.
    /// </summary>
    public void Transfer(StateArchive archive, int reach)
    {
        int count = (int)Math.Min((long)reach + _leadIn, _count);
        archive.Count(ref count, _innovations.Length);
        if (archive.IsRestoring)
        {
            _next = count % _innovations.Length;
            _count = count;
        }

        int oldest = (_next - count + _innovations.Length) % _innovations.Length;
        int unwrapped = Math.Min(count, _innovations.Length - oldest);
        archive.Values(_innovations.AsSpan(oldest, unwrapped));
        archive.Values(_innovations.AsSpan(0, count - unwrapped));
    }

    /// <summary>−2 ln L, less a constant, of n samples at their own variance or the background's, whichever is larger.</summary>
    private static double Deviance(double squares, int n) => squares > n ? n * (1 + Math.Log(squares / n)) : squares;

    private double Latest(int age) =>
        Math.Clamp(_innovations[(_next - 1 - age + _innovations.Length) % _innovations.Length], -LargestInnovation, LargestInnovation);
}
