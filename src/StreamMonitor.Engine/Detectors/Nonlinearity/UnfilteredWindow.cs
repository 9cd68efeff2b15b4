using System.Numerics;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>
/// The latest samples since a gap, before any filter. It keeps the step from each sample to the next as a float, which takes half
/// the room of the sample, and loses no digits to an offset or a drift.
/// </summary>
/// <param name="capacity">The most samples that it keeps.</param>
internal sealed class UnfilteredWindow(int capacity)
{
    // A ring, in which the next step goes to _next. The step that leads to the first sample after a gap is stored, but never used.
    private readonly float[] _steps = new float[capacity];
    private int _next;
    private int _count;
    private double _last;

    /// <summary>Takes finite samples that continue the earlier ones.</summary>
    public void Add(ReadOnlySpan<double> samples)
    {
        while (!samples.IsEmpty)
        {
            int count = Math.Min(samples.Length, capacity - _next);
            WriteSteps(samples[..count], _steps.AsSpan(_next, count));
            _last = samples[count - 1];
            _next = (_next + count) % capacity;
            _count = Math.Min(_count + count, capacity);
            samples = samples[count..];
        }
    }

    /// <summary>The next sample follows a gap.</summary>
    public void Break()
    {
        _next = 0;
        _count = 0;
    }

    /// <summary>
    /// Up to <paramref name="most"/> of the latest samples, less the first of them. There are none if a step was too large for a float.
    /// </summary>
    public double[] Latest(long most)
    {
        var samples = new double[Math.Min(most, _count)];
        int first = _next - samples.Length + capacity;
        for (int i = 1; i < samples.Length; i++)
        {
            samples[i] = samples[i - 1] + _steps[(first + i) % capacity];
        }

        return Array.TrueForAll(samples, double.IsFinite) ? samples : [];
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _count, capacity);
        archive.Count(ref _next, capacity - 1);
        archive.Require(_count == capacity || _next == _count, "the place in the unfiltered window");
        archive.Values(_steps.AsSpan(0, _count));
        archive.Finite(ref _last);
    }

    private void WriteSteps(ReadOnlySpan<double> samples, Span<float> steps)
    {
        steps[0] = (float)(samples[0] - _last);
        int i = 1;
        for (; i + Vector<float>.Count <= samples.Length; i += Vector<float>.Count)
        {
            int middle = i + Vector<double>.Count;
            var lower = new Vector<double>(samples[i..]) - new Vector<double>(samples[(i - 1)..]);
            var upper = new Vector<double>(samples[middle..]) - new Vector<double>(samples[(middle - 1)..]);
            Vector.Narrow(lower, upper).CopyTo(steps[i..]);
        }

        for (; i < samples.Length; i++)
        {
            steps[i] = (float)(samples[i] - samples[i - 1]);
        }
    }
}
