using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.TimeSeries.Sequential;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Regimes;

/// <summary>
/// Keeps an alarm open for as long as a model other than the first, the normal state, is in force. It hears the screened samples,
/// because the models describe the unfiltered stream. The CUSUM chooses among the models, and in a trained set frames confirm its
/// choice. The <see cref="FitMonitor"/> decides whether any model fits.
/// </summary>
internal sealed class RegimeDetector : IDetector
{
    /// <summary>The bound for a million samples. Slow streams would otherwise get thresholds that a few odd values cross.</summary>
    public const double LeastThreshold = 13.8;

    private const int NormalState = 0;

    // In nats a sample. A model that was written or fitted elsewhere is never quite true, and may lose this much more than the margin.
    private const double UsualAllowance = 0.03;

    // Frames confirm each change of a trained set, so a brief state or two are real, and must not slow the next change.
    private const int FreeReignsWhenTrained = 2;

    // The evidence that the dashboard shows fades over this many samples.
    private const double EvidenceSamples = 500;

    private readonly RegimeSettings _settings;
    private readonly ModelSet _set;
    private readonly double _sampleRate;
    private readonly double _threshold;
    private readonly AlarmSlot _slot;
    private readonly RegimeCusum _cusum;
    private readonly Hysteresis _hysteresis;
    private readonly RegimeConfirmation? _confirmation;
    private readonly FitMonitor? _fit;
    private readonly Resampler? _resampler;
    private readonly TransformFilter? _transform;

    // These two are only shown, so they are no part of a snapshot.
    private readonly CusumTrace _trace = new(CusumTrace.SampleStride);
    private readonly double[] _recentEvidence;

    // The index of the model in force. The one after the last stands for "unknown".
    private int _state;

    private RegimeDetector(string stream, double sampleRate, RegimeSettings settings)
    {
        _settings = settings;
        _set = settings.Set;
        _sampleRate = sampleRate;
        _slot = new AlarmSlot(stream, AlarmKind.Regime);

        double step = new RateConversion(sampleRate, _set.SampleRate).Step;
        _resampler = step == 1 ? null : new Resampler(step);
        _transform = _set.NewTransformFilter();
        _hysteresis = new Hysteresis(sampleRate / step, settings.AlarmsPerDay, _set.IsTrained ? FreeReignsWhenTrained : 0);
        _confirmation = _set.States is { } states ? new RegimeConfirmation(_set, states, _hysteresis) : null;
        _fit = NewFitMonitor(settings);
        _threshold = settings.Threshold ?? UsualThreshold(_set, sampleRate / step);
        _cusum = new RegimeCusum(_set.Models, _threshold);
        _recentEvidence = new double[_set.Models.Count];
    }

    public Section Section => _settings.Section;

    private string Reigning => _set.NameOf(_state);

    private bool IsUnknown => _state == _cusum.Unknown;

    /// <summary>In a trained set the CUSUM only proposes, and the hysteresis acts on the frames instead.</summary>
    private double ThresholdFactor => _confirmation is null ? _hysteresis.Factor : 1;

    public static IDetector? Create(DetectorContext context) =>
        RegimeSettings.Of(context) is { } settings ? new RegimeDetector(context.Stream, context.SampleRate, settings) : null;

    public void Hear(in SignalBlock block, AlarmChanges changes)
    {
        var times = block.Screened.Times;
        var samples = block.Screened.Channel(0);
        for (int i = 0; i < samples.Length; i++)
        {
            if (TryPrepare(samples[i], out double x))
            {
                Step(times[i], x, changes);
            }
        }
    }

    public void Break(AlarmChanges changes)
    {
        _resampler?.Reset();
        _transform?.Break();
        _cusum.Models.Break();
        _confirmation?.Break();
        _fit?.Break();
    }

    public void Close(long time, string reason, AlarmChanges changes)
    {
        if (_slot.IsOpen)
        {
            changes.Add(_slot.Clear(time, statistic: 0, reason) with { Model = Reigning });
        }
    }

    public DetectorView View() => new(AlarmKind.Regime)
    {
        Trace = _trace,
        Threshold = ThresholdFactor * _threshold,
        Reigning = Reigning,
        ModelEvidence = RecentEvidence,
        ModelRestarts = Restarts,
    };

    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        _cusum.Transfer(archive);
        _confirmation?.Transfer(archive);
        _resampler?.Transfer(archive);
        _transform?.Transfer(archive);
        archive.Count(ref _state, _cusum.Unknown);
        if (archive.Version >= RegimeSettings.VersionWithHysteresis)
        {
            _cusum.TransferLeads(archive);
            _hysteresis.Transfer(archive);
            _fit?.Transfer(archive);
        }
    }

    /// <summary>
    /// Null for a trained set of several states. Those may stray far from their models, so only the calibrated frames judge the fit.
    /// </summary>
    private static FitMonitor? NewFitMonitor(RegimeSettings settings)
    {
        var set = settings.Set;
        if (set.IsTrained && set.Models.Count > 1)
        {
            return null;
        }

        double allowance = UsualAllowance + (set.States?.LoneStateLeeway ?? 0);
        return new FitMonitor(set.Models, allowance, settings.AlarmsPerDay);
    }

    private static double UsualThreshold(ModelSet set, double modelRate)
    {
        double testsPerSecond = modelRate * Math.Max(1, set.Models.Count - 1);
        double least = set.States?.Threshold ?? LeastThreshold;
        return Math.Max(least, AlarmBudget.TheoreticalThreshold(testsPerSecond, alarmsPerDay: 1));
    }

    /// <summary>Resamples and transforms a sample as the set asks, and says whether it yields a value for the models.</summary>
    private bool TryPrepare(double sample, out double x)
    {
        x = sample;
        if (_resampler is not null && !_resampler.Step(sample, out x))
        {
            return false;
        }

        if (_transform is null)
        {
            return true;
        }

        // A transform has no value while its differences fill up, or for the logarithm of a sample that is not positive.
        x = _transform.Apply(x);
        if (double.IsNaN(x))
        {
            _cusum.Models.Break();
            _fit?.Break();
            return false;
        }

        return true;
    }

    private void Step(long time, double x, AlarmChanges changes)
    {
        // A resampled value belongs to a time before that of the sample which completed it.
        long sampled = _resampler is null ? time : time - (long)(_resampler.Delay / _sampleRate * DataTime.Second);
        _hysteresis.CountSample();
        var proposal = _cusum.Step(x, sampled, ThresholdFactor);
        Show(sampled, isTakeover: proposal is not null);
        var fitChange = _fit?.Step(x, sampled, _cusum.Models, IsUnknown);

        var takeover = proposal;
        double? probability = null;
        if (_confirmation is not null)
        {
            var confirmed = _confirmation.Step(x, sampled, proposal, _state);
            takeover = confirmed?.Takeover;
            probability = confirmed?.Probability;
        }

        if (_fit is not null)
        {
            takeover = IsUnknown ? LeaveUnknown(_fit, fitChange, takeover) : ToUnknown(fitChange) ?? takeover;
        }

        if (takeover is { } change && change.Model != _state)
        {
            NoteChange(time, change.Model);
            Enter(time, change, probability, changes);
        }
    }

    private Takeover? ToUnknown(FitChange? fitChange) =>
        fitChange is { } change ? new Takeover(_cusum.Unknown, change.Onset, change.Statistic, change.Threshold) : null;

    /// <summary>
    /// Only whole hops lead out of "unknown", so the calm between a machine's knocks clears nothing. They do not count while the
    /// quicker rules still find the innovations too large, or the stream would be unknown again at once.
    /// </summary>
    private Takeover? LeaveUnknown(FitMonitor fit, FitChange? fitChange, Takeover? takeover)
    {
        int? favoured = _confirmation is null ? _cusum.Reigning : takeover?.Model;
        if (favoured == _cusum.Unknown)
        {
            fit.Restart();
            return null;
        }

        // A trained set has a fit monitor only if the normal state is its only one.
        int successor = favoured ?? NormalState;
        return fitChange is { } change ? new Takeover(successor, change.Onset, change.Statistic, change.Threshold) : null;
    }

    /// <summary>Tells the parts that guard against flapping that another state is about to take over.</summary>
    private void NoteChange(long time, int successor)
    {
        if (_fit is null)
        {
            _confirmation?.BeginReign();
        }
        else if (IsUnknown || successor == _cusum.Unknown)
        {
            // The weak reigns were a sign that no model fitted, and must not slow the changes that come later.
            _hysteresis.Reset();
            _cusum.RestartReign();
            _fit.NoteNewVerdict(time);
            _trace.Keep();
        }
        else
        {
            _fit.NoteTakeover();
            if (_cusum.EndedWeakReign)
            {
                _hysteresis.CountWeakReign();
            }
        }
    }

    private void Show(long time, bool isTakeover)
    {
        _trace.Add(time, _cusum.Lead);
        for (int k = 0; k < _recentEvidence.Length; k++)
        {
            _recentEvidence[k] = (_recentEvidence[k] * (1 - (1 / EvidenceSamples))) + _cusum.Models.Evidence[k];
        }

        if (isTakeover)
        {
            _trace.Keep();
        }
    }

    /// <summary>Puts another model in force: clears the alarm of the one before, and raises its own.</summary>
    private void Enter(long time, Takeover takeover, double? probability, AlarmChanges changes)
    {
        string before = Reigning;
        _state = takeover.Model;
        string name = Reigning;
        if (_slot.IsOpen)
        {
            string summary = Wording.Succession(before, _slot.Age(takeover.Onset), name, _state == NormalState);
            changes.Add(_slot.Clear(time, takeover.Statistic, summary) with { Model = before, Successor = name });
        }

        if (_state != NormalState)
        {
            string summary = IsUnknown
                ? $"No model of the set explains the stream any more; it was in '{before}'."
                : $"Model '{name}' has taken over from '{before}'.";
            var raised = _slot.Raise(takeover.Onset, time, takeover.Statistic, takeover.Threshold, summary);
            changes.Add(raised with { Model = name, Probability = IsUnknown ? null : probability });
        }
    }

    private List<(string Model, double Evidence)> RecentEvidence()
    {
        double best = _recentEvidence.Max();
        return [.. _set.Names.Zip(_recentEvidence, (name, evidence) => (name, evidence - best))];
    }

    private Dictionary<string, long> Restarts()
    {
        var diverged = Enumerable.Range(0, _set.Names.Count).Where(k => _cusum.Models.Restarts(k) > 0);
        return diverged.ToDictionary(_set.NameOf, _cusum.Models.Restarts);
    }
}
