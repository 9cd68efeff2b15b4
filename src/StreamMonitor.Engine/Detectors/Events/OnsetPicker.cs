using System.Numerics.Tensors;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>Keeps the latest innovations, and finds the maximum-likelihood change point among them.</summary>
internal sealed class OnsetPicker(double sampleRate)
{
    private readonly float[] _innovations = new float[(int)Math.Clamp(20 * sampleRate, 256, 8192)];

    // The samples before an excursion that show the level which it rose from.
    private readonly int _leadIn = (int)Math.Clamp(2 * sampleRate, 20, 200);
    private int _next;
    private int _count;

    public int Capacity => _innovations.Length;

    public void Add(double z)
    {
        _innovations[_next] = (float)z;
        _next = _next + 1 == _innovations.Length ? 0 : _next + 1;
        _count += _count < _innovations.Length ? 1 : 0;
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

        (int samples, double power, double best) = (1, 1, double.MinValue);
        double sum = 0, squares = 0;
        for (int n = 1; n <= Math.Min(reach, total); n++)
        {
            sum += Latest(n - 1);
            squares += Latest(n - 1) * Latest(n - 1);
            bool rises = squares * (total - n) >= squaresBefore[n] * n;
            double gain = levelShift ? sum * sum / n : -Deviance(squares, n) - Deviance(squaresBefore[n], total - n);
            if (gain > best && (levelShift || rises))
            {
                (samples, power, best) = (n, squares / n, gain);
            }
        }

        return (samples, power);
    }

    /// <summary>A reach grows no faster than samples come, so what <see cref="Pick"/> cannot reach now it never will.</summary>
    public void Transfer(StateArchive archive, int reach)
    {
        int count = (int)Math.Min((long)reach + _leadIn, _count);
        archive.Count(ref count, _innovations.Length);
        if (archive.IsRestoring)
        {
            (_next, _count) = (count % _innovations.Length, count);
        }

        int oldest = (_next - count + _innovations.Length) % _innovations.Length, unwrapped = Math.Min(count, _innovations.Length - oldest);
        archive.Values(_innovations.AsSpan(oldest, unwrapped));
        archive.Values(_innovations.AsSpan(0, count - unwrapped));
    }

    /// <summary>−2 ln L, less a constant, of n samples at their own variance or the background's, whichever is larger.</summary>
    private static double Deviance(double squares, int n) => squares > n ? n * (1 + Math.Log(squares / n)) : squares;

    // A float may have overflowed.
    private double Latest(int age) =>
        Math.Clamp(_innovations[(_next - 1 - age + _innovations.Length) % _innovations.Length], -1e18f, 1e18f);
}
