using StreamMonitor.Engine.Alarms;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.TimeSeries.Linearity;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>Raises an alarm when a stream's third-order statistics leave their baseline, and clears it when they return or stay.</summary>
internal sealed class HopJudge
{
    // These alarms ask for a look and not for action, so they get a small share of the budget.
    private const double BudgetShare = 1.0 / 6;

    // The part of that share which stationary Gaussian noise may spend, by the theory.
    private const double GaussianShare = 0.05;

    // The theory gives slow streams thresholds so low that a few odd hops would cross them.
    private const double LeastThreshold = 14;

    // A restless stream may raise its threshold to this many times the theory's.
    private const double CeilingFactor = 3;

    private const double ConfirmingPValue = 0.01;

    // The shortest hop that a profile may have. Fewer samples than this are not tested for linearity.
    private const int LeastTestedSamples = 128;

    // An alarm clears when the evidence for a return reaches this. One hop gives a third at most, so it takes three clear hops.
    private const double ReturnThreshold = 12;
    private const double MostReturnPerHop = ReturnThreshold / 3;

    // After this many hops in alarm, the present state is taken as the new baseline.
    private const int HopsToStay = 256;

    private const int FrequencyDigits = 3;

    private readonly double _sampleRate;
    private readonly int _hopLength;
    private readonly int _decimation;
    private readonly RollingCumulants _window;
    private readonly UnfilteredWindow? _unfiltered;
    private readonly AlarmSlot _slot;
    private readonly HopScores _scorer;
    private readonly ScoreCusums _cusums;
    private readonly AlarmBudget _budget;
    private readonly double[] _scores;

    // The highest CUSUM of the present excursion.
    private double _peak;

    // For the open alarm: the score that raised it, that score's mean before and since, and the CUSUM for its return.
    private int _leader;
    private double _before;
    private double _since;
    private double _returned;
    private int _hopsOpen;

    /// <param name="stream">The stream's id.</param>
    /// <param name="settings">The detector's settings.</param>
    /// <param name="window">The conditioned samples.</param>
    /// <param name="unfiltered">The samples before the filters, or null if there are no filters.</param>
    public HopJudge(string stream, NonlinearitySettings settings, RollingCumulants window, UnfilteredWindow? unfiltered)
    {
        _sampleRate = settings.Conditioning.OutputRate;
        _hopLength = settings.Hop;
        _decimation = settings.Conditioning.Decimation;
        _window = window;
        _unfiltered = unfiltered;
        _slot = new AlarmSlot(stream, AlarmKind.Nonlinearity);
        _scorer = new HopScores(settings.Hop, settings.MaxLag, settings.LagWindow);
        _cusums = new ScoreCusums(_scorer.Count, _scorer.Bispectral.Count);
        _scores = new double[_scorer.Count];

        // Each score has a sum for a rise and one for a fall.
        double sumsPerSecond = 2 * _scorer.Count * _sampleRate / settings.Hop;
        double alarmsPerDay = BudgetShare * settings.AlarmsPerDay;
        double floor = Math.Max(LeastThreshold, AlarmBudget.TheoreticalThreshold(sumsPerSecond, GaussianShare * alarmsPerDay));
        _budget = new AlarmBudget(alarmsPerDay, floor, initial: floor, ceiling: CeilingFactor * floor);
    }

    public CusumTrace Trace { get; } = new(stride: 1);

    public double Threshold => _budget.Threshold;

    /// <summary>Judges the hop that the window has just completed, with the sample at <paramref name="time"/>.</summary>
    public void JudgeLatestHop(long time, AlarmChanges changes)
    {
        if (!_scorer.TryCompute(_window.HopAt(0), _scores))
        {
            return;
        }

        if (_slot.IsOpen)
        {
            Follow(time, changes);
            return;
        }

        _budget.Advance(_hopLength / _sampleRate);
        var departure = _cusums.Step(_scores, _budget.Threshold);
        _peak = Math.Max(_peak, departure.Statistic);
        Trace.Add(time, departure.Statistic);
        if (departure.Statistic >= _budget.Threshold)
        {
            Confirm(time, departure, changes);
        }
        else if (departure.Statistic < _peak / 2)
        {
            EndExcursion();
        }
    }

    /// <summary>Clears the open alarm, if there is one.</summary>
    public void Clear(long time, string reason, AlarmChanges changes)
    {
        if (_slot.IsOpen)
        {
            changes.Add(_slot.Clear(time, _peak, reason));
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

    private static string Summary(bool hasAppeared, bool isLinearityRejected, (double First, double Second) hertz)
    {
        string where = $"{Wording.Number(hertz.First, FrequencyDigits)} Hz and {Wording.Number(hertz.Second, FrequencyDigits)} Hz";
        if (!hasAppeared)
        {
            return $"The coupling between frequencies has weakened, most at {where}.";
        }

        return isLinearityRejected
            ? $"The stream has turned nonlinear: frequencies are newly coupled, most at {where}."
            : $"The bispectrum has left its baseline, most at {where}; skewed noise could also explain that.";
    }

    /// <summary>Raises the alarm for a CUSUM that has crossed the threshold, unless the shuffled residual test speaks against it.</summary>
    private void Confirm(long time, Departure departure, AlarmChanges changes)
    {
        double? conditionedPValue = ResidualTest.Run(_window.UnbrokenSamples(departure.Hops))?.PValue;
        bool hasStructure = conditionedPValue <= ConfirmingPValue;
        bool hasAppeared = Math.Abs(departure.Since) > Math.Abs(departure.Before);

        // The test sees only structure in the residuals that is there now, so it can overrule no other departure.
        if (hasAppeared && _scorer.IsResidual(departure.Score) && !hasStructure)
        {
            _cusums.ClearSums();
            EndExcursion();
            return;
        }

        double? pValue = _unfiltered is null ? conditionedPValue : TestLinearity(_unfiltered, departure.Hops);
        bool isLinearityRejected = pValue <= ConfirmingPValue;
        var (omega1, omega2) = FrequencyPair.Locate(_window, departure.Hops, _scorer, _cusums);
        var hertz = (ToHertz(omega1), ToHertz(omega2));
        long onset = DataTime.OfSample(time, 1 - ((long)departure.Hops * _hopLength), _sampleRate);
        var raised = _slot.Raise(onset, time, departure.Statistic, _budget.Threshold, Summary(hasAppeared, isLinearityRejected, hertz));
        changes.Add(raised with { FrequenciesHz = hertz, LinearityPValue = pValue });

        Trace.Keep();
        _leader = departure.Score;
        _before = departure.Before;
        _since = departure.Since;
        _returned = 0;
        _hopsOpen = 0;
    }

    /// <summary>
    /// The p-value of the unfiltered samples of the latest hops, or null if they cannot be tested. The filters make a linear series
    /// non-invertible, and the test rejects such a series if its shocks are skewed, so filtered samples cannot prove nonlinearity.
    /// </summary>
    private double? TestLinearity(UnfilteredWindow unfiltered, int hops)
    {
        double[] samples = unfiltered.Latest((long)hops * _hopLength * _decimation);
        return samples.Length < LeastTestedSamples ? null : ResidualTest.Run(samples)?.PValue;
    }

    private double ToHertz(double omega) => Significant.Round(omega / Math.Tau * _sampleRate, FrequencyDigits);

    /// <summary>Runs a CUSUM of the leading score's old mean against its new one, and clears the alarm if the old one wins.</summary>
    private void Follow(long time, AlarmChanges changes)
    {
        double shift = (_since - _before) / _cusums.Deviation(_leader);
        double fromMidway = (_scores[_leader] - ((_before + _since) / 2)) / _cusums.Deviation(_leader);
        double evidence = Math.Clamp(-shift * fromMidway, -MostReturnPerHop, MostReturnPerHop);
        _returned = Math.Max(0, _returned + evidence);
        if (_returned >= ReturnThreshold)
        {
            Clear(time, $"The bispectrum is back at its baseline after {_slot.Age(time)}.", changes);
            _cusums.ReturnToBaseline();
            EndExcursion();
            return;
        }

        _hopsOpen++;
        if (_hopsOpen == HopsToStay)
        {
            Clear(time, $"The bispectrum has not gone back after {_slot.Age(time)}, so its present state is the new baseline.", changes);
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
