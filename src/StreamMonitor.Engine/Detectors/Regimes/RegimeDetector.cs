using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.TimeSeries.Sequential;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Regimes;

/// <summary>Keeps an alarm open for as long as a model other than the first, the normal state, is in force.</summary>
internal sealed class RegimeDetector
{
    // The bound for a million samples: slow streams would otherwise get thresholds that a few odd values cross.
    public const double LeastThreshold = 13.8;

    private const double EvidenceSamples = 500;

    private readonly ModelSet _set;
    private readonly List<Alarm> _changes;
    private readonly AlarmSlot _slot;
    private readonly RegimeCusum _cusum;
    private readonly RegimeConfirmation? _confirmation;
    private readonly Resampler? _resampler;
    private readonly TransformFilter? _transform;
    private readonly double _sampleRate;

    // Only to be shown, so no part of a snapshot.
    private readonly double[] _recentEvidence;
    private int _state;

    public RegimeDetector(string stream, double sampleRate, ModelSet set, double? threshold, List<Alarm> changes)
    {
        _set = set;
        _changes = changes;
        _sampleRate = sampleRate;
        _slot = new AlarmSlot(stream, AlarmKind.Regime);
        double step = new RateConversion(sampleRate, set.SampleRate).Step;
        _resampler = step == 1 ? null : new Resampler(step);
        _transform = set.NewTransformFilter();
        _confirmation = set.States is { } states ? new RegimeConfirmation(set, states) : null;

        double tests = sampleRate / step * Math.Max(1, set.Models.Count - 1);
        double usual = Math.Max(set.States?.Threshold ?? LeastThreshold, AlarmBudget.TheoreticalThreshold(tests, alarmsPerDay: 1));
        Threshold = threshold ?? usual;
        _cusum = new RegimeCusum(set.Models, Threshold);
        _recentEvidence = new double[set.Models.Count];
    }

    public CusumTrace Trace { get; } = new(CusumTrace.SampleStride);

    public double Threshold { get; }

    public string Reigning => _set.NameOf(_state);

    /// <summary>The models whose filters have diverged, and how often.</summary>
    public Dictionary<string, long> Restarts() => Enumerable.Range(0, _set.Names.Count)
        .Where(k => _cusum.Models.Restarts(k) > 0)
        .ToDictionary(_set.NameOf, _cusum.Models.Restarts);

    /// <summary>Each model's log-likelihood over the last few hundred samples, less the best one's.</summary>
    public IEnumerable<(string Model, double Evidence)> Evidence() =>
        _set.Names.Zip(_recentEvidence, (name, evidence) => (name, evidence - _recentEvidence.Max()));

    public void Step(long time, double x)
    {
        if (_resampler is not null && !_resampler.Step(x, out x))
        {
            return;
        }

        if (_transform is not null && double.IsNaN(x = _transform.Apply(x)))
        {
            _cusum.Models.Break();
            return;
        }

        long sampled = _resampler is null ? time : time - (long)(_resampler.Delay / _sampleRate * DataTime.Second);
        var proposal = _cusum.Step(x, sampled);
        Trace.Add(sampled, _cusum.Lead);
        for (int k = 0; k < _recentEvidence.Length; k++)
        {
            _recentEvidence[k] = (_recentEvidence[k] * (1 - (1 / EvidenceSamples))) + _cusum.Models.Evidence[k];
        }

        if (proposal is not null)
        {
            Trace.Keep();
        }

        var change = _confirmation is not null ? _confirmation.Step(x, sampled, proposal) : proposal is { } sure ? (sure, null) : null;
        if (change is var (takeover, probability) && takeover.Model != _state)
        {
            Announce(time, takeover, probability);
        }
    }

    public void Break()
    {
        _resampler?.Reset();
        _transform?.Break();
        _cusum.Models.Break();
        _confirmation?.Break();
    }

    /// <summary>Clears the open alarm, if there is one.</summary>
    public void Clear(long time, string reason)
    {
        if (_slot.IsOpen)
        {
            _changes.Add(_slot.Clear(time, 0, reason) with { Model = Reigning });
        }
    }

    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        _cusum.Transfer(archive);
        _confirmation?.Transfer(archive);
        _resampler?.Transfer(archive);
        _transform?.Transfer(archive);
        archive.Count(ref _state, _cusum.Unknown);
    }

    private void Announce(long time, Takeover takeover, double? probability)
    {
        (string before, string name) = (Reigning, _set.NameOf(takeover.Model));
        _state = takeover.Model;
        if (_slot.IsOpen)
        {
            string summary = _state == 0
                ? $"The normal state, '{name}', is back after {_slot.Age(takeover.Onset)} of '{before}'."
                : $"'{before}' has given way to '{name}' after {_slot.Age(takeover.Onset)}.";
            _changes.Add(_slot.Clear(time, takeover.Statistic, summary) with { Model = before, Successor = name });
        }

        if (_state != 0)
        {
            string summary = _state == _cusum.Unknown
                ? $"No model of the set explains the stream any more; it was in '{before}'."
                : $"Model '{name}' has taken over from '{before}'.";
            var raised = _slot.Raise(takeover.Onset, time, takeover.Statistic, takeover.Threshold, summary);
            _changes.Add(raised with { Model = name, Probability = probability });
        }
    }
}
