using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors;

/// <summary>The times of a run of samples. Few of them are ever asked for, so they are worked out on demand.</summary>
internal readonly struct SampleTimes(long anchor, long index, double sampleRate)
{
    public long this[int sample] => DataTime.OfSample(anchor, index + sample, sampleRate);

    public SampleTimes From(int sample) => new(anchor, index + sample, sampleRate);
}
