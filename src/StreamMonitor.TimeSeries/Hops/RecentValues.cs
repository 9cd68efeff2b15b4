namespace StreamMonitor.TimeSeries.Hops;

/// <summary>The latest values of some measure of each hop, and their medians.</summary>
internal sealed class RecentValues(int capacity)
{
    // The oldest first.
    private readonly float[] _values = new float[capacity];
    private int _count;

    public int Count => _count;

    /// <summary>The median of some values, or 0 if there are none. It sorts them.</summary>
    public static double MedianOf(Span<double> values)
    {
        values.Sort();
        return values.IsEmpty ? 0 : 0.5 * (values[(values.Length - 1) / 2] + values[values.Length / 2]);
    }

    public void Add(double value)
    {
        if (_count == capacity)
        {
            _values.AsSpan(1).CopyTo(_values);
            _count--;
        }

        _values[_count] = (float)value;
        _count++;
    }

    /// <summary>The last <paramref name="count"/> values before the latest <paramref name="skip"/>, or as many as there are.</summary>
    public ReadOnlySpan<float> Last(int count, int skip = 0)
    {
        int end = Math.Max(0, _count - skip);
        return _values.AsSpan(Math.Max(0, end - count)..end);
    }

    /// <summary>The median of <see cref="Last"/>.</summary>
    public double Median(int count, int skip = 0)
    {
        var values = Last(count, skip);
        Span<double> copy = stackalloc double[values.Length];
        for (int i = 0; i < copy.Length; i++)
        {
            copy[i] = values[i];
        }

        return MedianOf(copy);
    }

    /// <summary>The median distance between neighbours among the last <paramref name="count"/> values.</summary>
    public double MedianStep(int count)
    {
        var values = Last(count);
        Span<double> steps = stackalloc double[Math.Max(0, values.Length - 1)];
        for (int i = 0; i < steps.Length; i++)
        {
            steps[i] = Math.Abs((double)values[i + 1] - values[i]);
        }

        return MedianOf(steps);
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _count, capacity);
        archive.Values(_values.AsSpan(0, _count));
        archive.Require(!archive.IsRestoring || Array.TrueForAll(_values, float.IsFinite), "a measure of a hop");
    }
}
