using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.TimeSeries.Linearity;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>Raises an alarm when a stream's third-order statistics leave their baseline, and clears it when they return or stay.</summary>
internal sealed class NonlinearityDetector
{
    // These alarms ask for a look and not for action, so they get a small share of the budget.
    private const double BudgetShare = 1.0 / 6;

    // The share of that which stationary Gaussian noise may spend, by the theory.
    private const double GaussianShare = 0.05;
    private const double LeastThreshold = 14;
    private const double ConfirmingPValue = 0.01;

    // Three clear hops.
    private const double ReturnThreshold = 12;
    private const int HopsToStay = 256;

    private readonly double _sampleRate;
    private readonly int _hopLength;
    private readonly RollingCumulants _window;
    private readonly List<Alarm> _changes;
    private readonly AlarmSlot _slot;
    private readonly HopScores _scorer;
    private readonly ScoreCusums _cusums;
    private readonly AlarmBudget _budget;
    private readonly double[] _scores;
    private double _peak;

    // Of the open alarm: the score that raised it, and the CUSUM for that score's return.
    private int _leader;
    private double _before;
    private double _since;
    private double _returned;
    private int _hopsOpen;

    public NonlinearityDetector(string stream, double sampleRate, MonitorProfile profile, RollingCumulants window, List<Alarm> changes)
    {
        _sampleRate = sampleRate;
        _hopLength = profile.Hop;
        _window = window;
        _changes = changes;
        _slot = new AlarmSlot(stream, AlarmKind.Nonlinearity);
        _scorer = new HopScores(profile.Hop, profile.MaxLag, profile.LagWindow);
        _cusums = new ScoreCusums(_scorer.Count, _scorer.Bispectral.Count);
        _scores = new double[_scorer.Count];

        double alarmsPerDay = BudgetShare * profile.AlarmsPerDay;
        double sumsPerSecond = 2 * _scorer.Count * sampleRate / profile.Hop;
        double floor = Math.Max(LeastThreshold, AlarmBudget.TheoreticalThreshold(sumsPerSecond, GaussianShare * alarmsPerDay));
        _budget = new AlarmBudget(alarmsPerDay, floor, initial: floor, ceiling: 3 * floor);
    }

    public CusumTrace Trace { get; } = new(stride: 1);

    public double Threshold => _budget.Threshold;

    /// <summary>Judges the hop that the window has just completed, with the sample at <paramref name="time"/>.</summary>
    public void Step(long time)
    {
        if (!_scorer.TryCompute(_window.HopAt(0), _scores))
        {
            return;
        }

        if (_slot.IsOpen)
        {
            Follow(time);
            return;
        }

        _budget.Advance(_hopLength / _sampleRate);
        var departure = _cusums.Step(_scores, _budget.Threshold);
        _peak = Math.Max(_peak, departure.Statistic);
        Trace.Add(time, departure.Statistic);
        if (departure.Statistic >= _budget.Threshold)
        {
            Confirm(time, departure);
        }
        else if (departure.Statistic < _peak / 2)
        {
            EndExcursion();
        }
    }

    /// <summary>Clears the open alarm, if there is one.</summary>
    public void Clear(long time, string reason)
    {
        if (_slot.IsOpen)
        {
            _changes.Add(_slot.Clear(time, _peak, reason));
        }
    }

    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        _cusums.Transfer(archive);
        _budget.Transfer(archive);
        archive.Finite(ref _peak);
        archive.Count(ref _leader, _scores.Length - 1);
        archive.Value(ref _before);
        archive.Value(ref _since);
        archive.Value(ref _returned);
        archive.Count(ref _hopsOpen, HopsToStay);
    }

    private void Confirm(long time, Departure departure)
    {
        double? pValue = ResidualTest.Run(_window.UnbrokenSamples(departure.Hops))?.PValue;
        bool rejected = pValue <= ConfirmingPValue;
        bool appeared = Math.Abs(departure.Since) > Math.Abs(departure.Before);

        // The shuffles can only speak for what they look at: residual structure that is there now.
        if (appeared && _scorer.IsResidual(departure.Score) && !rejected)
        {
            _cusums.ClearSums();
            EndExcursion();
            return;
        }

        var (omega1, omega2) = FrequencyPair.Locate(_window, departure.Hops, _scorer, _cusums);
        var hertz =
            (First: Significant.Round(omega1 / Math.Tau * _sampleRate, 3), Second: Significant.Round(omega2 / Math.Tau * _sampleRate, 3));
        string where = $"{Wording.Number(hertz.First, 3)} Hz and {Wording.Number(hertz.Second, 3)} Hz";
        string summary = !appeared ? $"The coupling between frequencies has weakened, most at {where}."
            : rejected ? $"The stream has turned nonlinear: frequencies are newly coupled, most at {where}."
            : $"The bispectrum has left its baseline, most at {where}; skewed noise could also explain that.";
        long onset = DataTime.OfSample(time, 1 - ((long)departure.Hops * _hopLength), _sampleRate);
        Trace.Keep();
        var raised = _slot.Raise(onset, time, departure.Statistic, _budget.Threshold, summary);
        _changes.Add(raised with { FrequenciesHz = hertz, LinearityPValue = pValue });
        (_leader, _before, _since, _returned, _hopsOpen) = (departure.Score, departure.Before, departure.Since, 0, 0);
    }

    private void Follow(long time)
    {
        double shift = (_since - _before) / _cusums.Deviation(_leader);
        double fromMidway = (_scores[_leader] - ((_before + _since) / 2)) / _cusums.Deviation(_leader);
        _returned = Math.Max(0, _returned + Math.Clamp(-shift * fromMidway, -ReturnThreshold / 3, ReturnThreshold / 3));
        if (_returned >= ReturnThreshold)
        {
            Clear(time, $"The bispectrum is back at its baseline after {_slot.Age(time)}.");
            _cusums.ReturnToBaseline();
            EndExcursion();
        }
        else if (++_hopsOpen == HopsToStay)
        {
            Clear(time, $"The bispectrum has not gone back after {_slot.Age(time)}, so its present state is the new baseline.");
            _cusums.ForgetBaseline();
            EndExcursion();
        }
    }

    private void EndExcursion()
    {
        _budget.AddPeak(_peak);
        _peak = 0;
    }
}
