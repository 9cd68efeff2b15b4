namespace StreamMonitor.Engine;

/// <summary>Consecutive samples of one or more aligned channels. The default run is empty.</summary>
internal readonly ref struct SampleRun
{
    /// <summary>A sample of this size or more counts as missing, because sixth powers of the samples must stay finite.</summary>
    public const double LargestValue = 1e50;

    private readonly ReadOnlySpan<double> _values;

    /// <summary>A run of one channel.</summary>
    public SampleRun(SampleTimes times, ReadOnlySpan<double> samples)
    {
        Times = times;
        _values = samples;
        Length = samples.Length;
        Channels = 1;
    }

    /// <param name="times">The times, which all channels share.</param>
    /// <param name="values">All samples of the first channel, then all of the second, and so on.</param>
    /// <param name="channels">The number of channels.</param>
    public SampleRun(SampleTimes times, ReadOnlySpan<double> values, int channels)
    {
        Times = times;
        _values = values;
        Length = values.Length / channels;
        Channels = channels;
    }

    public SampleTimes Times { get; }

    /// <summary>The number of samples in each channel.</summary>
    public int Length { get; }

    public int Channels { get; }

    public bool IsEmpty => Length == 0;

    /// <summary>The samples of one channel. Every channel of an empty run is empty.</summary>
    public ReadOnlySpan<double> Channel(int channel) => _values.Slice(channel * Length, Length);
}
