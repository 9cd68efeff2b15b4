using StreamMonitor.Engine.Continuity;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>A whole stream in memory, put in order as the monitor does it, with NaN for the samples of its gaps.</summary>
internal sealed class Recording : IOrderedSamples
{
    public const int MostSamples = 20_000_000;

    private readonly BlockSequencer _sequencer;
    private readonly List<double> _samples = [];
    private string? _fault;

    public Recording() => _sequencer = new BlockSequencer(new MonitorProfile().ReorderSeconds, this);

    public double SampleRate { get; private set; }

    public void Add(SampleBlock block) => _sequencer.Add(block.Start, block.SampleRate, block.Samples);

    /// <exception cref="FormatException">The stream cannot be held as one evenly sampled series.</exception>
    public double[] Finish()
    {
        _sequencer.Flush();
        return _fault is null ? [.. _samples] : throw new FormatException(_fault);
    }

    void IOrderedSamples.Interrupt(Discontinuity kind, long due, long resumes, double sampleRate)
    {
        SampleRate = sampleRate;
        if (kind == Discontinuity.Rate)
        {
            _fault ??= $"its sample rate changes at {DataTime.Format(resumes)}";
        }

        double missing = kind == Discontinuity.Gap ? Math.Round(DataTime.SecondsBetween(due, resumes) * sampleRate) : 0;
        if (HasRoomFor(missing))
        {
            _samples.AddRange(Enumerable.Repeat(double.NaN, (int)missing));
        }
    }

    void IOrderedSamples.Take(ReadOnlySpan<double> samples, long anchor, long index, double sampleRate)
    {
        if (HasRoomFor(samples.Length))
        {
            _samples.AddRange(samples);
        }
    }

    /// <summary>Notes the fault if there is no room. Nothing is added after any fault.</summary>
    private bool HasRoomFor(double count)
    {
        if (_samples.Count + count > MostSamples)
        {
            _fault ??= $"with its gaps it is above the limit of {MostSamples} samples";
        }

        return _fault is null;
    }
}
