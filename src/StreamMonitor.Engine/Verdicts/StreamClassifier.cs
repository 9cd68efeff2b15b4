using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Continuity;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.TimeSeries.Sequential;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>How <c>classify</c> decides.</summary>
/// <param name="Rule">For a trained set, only <see cref="DecisionRule.Final"/> makes a difference: it names the leader.</param>
/// <param name="Error">The bound on the chance of a wrong decision. Null gives 0.001, and 0.05 for a trained set.</param>
/// <param name="OnsetSeconds">For a trained set, where the event or the state begins, after the first sample.</param>
internal sealed record ClassifyOptions(DecisionRule Rule = DecisionRule.Sprt, double? Error = null, double? OnsetSeconds = null);

/// <summary>Allocates a stream to a model of a set, after putting its blocks in order as the monitor does.</summary>
internal sealed class StreamClassifier : IOrderedSamples
{
    // The bound on the chance of a wrong decision, for a set that is not trained.
    private const double UsualError = 0.001;

    private readonly ModelSet _set;
    private readonly ClassifyOptions _options;

    // A trained set judges the record as a whole. Any other takes the samples as they come, however many there are.
    private readonly Recording? _recording;
    private readonly ModelClassifier? _classifier;
    private readonly BlockSequencer _sequencer;
    private Resampler? _resampler;
    private double _step = 1;
    private string? _refusal;

    public StreamClassifier(ModelSet set, ClassifyOptions options)
    {
        _set = set;
        _options = options;
        _recording = set.IsTrained ? new Recording() : null;
        _classifier = set.IsTrained ? null : new ModelClassifier(set, options.Rule, options.Error ?? UsualError);
        _sequencer = new BlockSequencer(new MonitorProfile().ReorderSeconds, this);
    }

    public void Add(SampleBlock block)
    {
        if (_recording is null)
        {
            _sequencer.Add(block.Start, block.SampleRate, block.Samples);
        }
        else
        {
            _recording.Add(block);
        }
    }

    /// <summary>The input has ended.</summary>
    /// <exception cref="FormatException">The set cannot be used on this stream.</exception>
    public Verdict Finish()
    {
        if (_recording is null)
        {
            _sequencer.Flush();
            return _refusal is null ? _classifier!.Finish(_step) : throw new FormatException(_refusal);
        }

        double[] samples = _recording.Finish();
        double? onset = _options.OnsetSeconds * _recording.SampleRate;
        double certainty = _options.Rule == DecisionRule.Final ? 0 : 1 - _options.Error ?? Opinion.Certainty;
        if (onset >= samples.Length)
        {
            throw new FormatException("it ends before the onset");
        }

        return _set.Judge(samples, _recording.SampleRate, onset is { } at ? (int)Math.Round(at) : null, certainty);
    }

    void IOrderedSamples.Interrupt(Discontinuity kind, long due, long resumes, double sampleRate)
    {
        var conversion = new RateConversion(sampleRate, _set.SampleRate);
        _refusal ??= conversion.Refusal;
        _step = conversion.Step;
        _resampler = _refusal is null && _step != 1 ? new Resampler(_step) : null;
        _classifier!.Add(double.NaN);
    }

    void IOrderedSamples.Take(ReadOnlySpan<double> samples, long anchor, long index, double sampleRate)
    {
        foreach (double x in samples)
        {
            double y = x;
            if (_resampler is null || _resampler.Step(x, out y))
            {
                _classifier!.Add(y);
            }
        }
    }
}
