using System.Numerics.Tensors;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>The latest values of a series, in single precision. NaN stands for a missing value.</summary>
internal sealed class FloatRing(int capacity)
{
    // A value that has overflowed a float is taken to be this large.
    private const float Largest = 1e18f;

    // The next value goes to the place _next.
    private readonly float[] _values = new float[capacity];
    private int _next;
    private int _count;

    public int Count => _count;

    public void Add(double value)
    {
        _values[_next] = (float)value;
        _next = _next + 1 == _values.Length ? 0 : _next + 1;
        _count = Math.Min(_count + 1, _values.Length);
    }

    public void Add(ReadOnlySpan<double> values)
    {
        _count = Math.Min(_count + values.Length, _values.Length);
        while (!values.IsEmpty)
        {
            var target = _values.AsSpan(_next, Math.Min(values.Length, _values.Length - _next));
            TensorPrimitives.ConvertTruncating(values[..target.Length], target);
            _next = (_next + target.Length) % _values.Length;
            values = values[target.Length..];
        }
    }

    public void Clear() => _count = 0;

    /// <summary>The value so many places before the latest, or NaN if the ring does not reach back to it.</summary>
    public double Latest(int age) =>
        age < _count ? Math.Clamp(_values[(_next - 1 - age + _values.Length) % _values.Length], -Largest, Largest) : double.NaN;

    /// <summary>Saves at most so many of the latest values, or restores those that were saved.</summary>
    public void Transfer(StateArchive archive, long most)
    {
        int count = (int)Math.Min(most, _count);
        archive.Count(ref count, _values.Length);
        if (archive.IsRestoring)
        {
            _next = count % _values.Length;
            _count = count;
        }

        int oldest = (_next - count + _values.Length) % _values.Length;
        int unwrapped = Math.Min(count, _values.Length - oldest);
        archive.Values(_values.AsSpan(oldest, unwrapped));
        archive.Values(_values.AsSpan(0, count - unwrapped));
    }
}
