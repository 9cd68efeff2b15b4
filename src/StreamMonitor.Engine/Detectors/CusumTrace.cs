using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Detectors;

/// <summary>The recent course of a CUSUM. Each point is the highest value since the point before.</summary>
internal sealed record CusumCourse(AlarmKind Kind, double Threshold, IReadOnlyList<(long Time, double Value)> Points);

/// <summary>The latest course of a CUSUM, kept to be shown. It decides nothing, and is no part of a snapshot.</summary>
/// <param name="stride">How many values make a point.</param>
internal sealed class CusumTrace(int stride)
{
    /// <summary>For a CUSUM that moves with every sample: the points then span the waveform that is shown with them.</summary>
    public const int SampleStride = 16;

    private const int Length = 256;

    private readonly long[] _times = new long[Length];
    private readonly float[] _values = new float[Length];
    private long _count;
    private int _gathered;
    private long _time;
    private double _peak;

    /// <summary>The course up to the latest alarm.</summary>
    public IReadOnlyList<(long Time, double Value)> AtAlarm { get; private set; } = [];

    public IReadOnlyList<(long Time, double Value)> Latest
    {
        get
        {
            var points = new List<(long, double)>(Length + 1);
            for (long i = Math.Max(0, _count - Length); i < _count; i++)
            {
                points.Add((_times[i % Length], _values[i % Length]));
            }

            return _gathered > 0 ? [.. points, (_time, _peak)] : points;
        }
    }

    public void Add(long time, double value) => Gather(time, value, count: 1);

    public void Add(SampleTimes times, ReadOnlySpan<double> values)
    {
        int done = 0;
        while (done < values.Length)
        {
            int count = Math.Min(values.Length - done, stride - _gathered);
            double peak = 0;
            foreach (double value in values.Slice(done, count))
            {
                peak = double.MaxNative(peak, value);
            }

            done += count;
            Gather(times[done - 1], peak, count);
        }
    }

    /// <summary>Keeps the present course as <see cref="AtAlarm"/>.</summary>
    public void Keep() => AtAlarm = Latest;

    /// <summary>Adds so many values to the point that is being gathered, given the time of the last and the highest of them.</summary>
    private void Gather(long time, double peak, int count)
    {
        _time = time;
        _peak = double.MaxNative(_peak, peak);
        _gathered += count;
        if (_gathered == stride)
        {
            int at = (int)(_count % Length);
            _times[at] = time;
            _values[at] = (float)double.MinNative(_peak, float.MaxValue);
            _count++;
            _gathered = 0;
            _peak = 0;
        }
    }
}
