using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine;

/// <summary>The times of a run of samples. Few of them are ever asked for, so they are worked out on demand.</summary>
/// <param name="anchor">The time at which an even grid begins.</param>
/// <param name="index">The point of that grid on which the first sample lies.</param>
/// <param name="sampleRate">The rate of the grid, in Hz.</param>
/// <param name="stride">How many points of the grid lie from one sample to the next.</param>
internal readonly struct SampleTimes(long anchor, long index, double sampleRate, int stride = 1)
{
    public long this[int sample] => DataTime.OfSample(anchor, IndexOf(sample), sampleRate);

    /// <summary>The times from this sample on.</summary>
    public SampleTimes From(int sample) => new(anchor, IndexOf(sample), sampleRate, stride);

    /// <summary>The times of one sample in every <paramref name="step"/>, beginning with the first.</summary>
    public SampleTimes Every(int step) => new(anchor, index, sampleRate, stride * step);

    private long IndexOf(int sample) => index + ((long)sample * stride);
}
