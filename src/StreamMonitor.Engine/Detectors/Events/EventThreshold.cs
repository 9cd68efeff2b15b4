using StreamMonitor.Engine.Alarms;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>The level that the event CUSUM must reach. It follows an <see cref="AlarmBudget"/>, and is set anew at intervals.</summary>
internal sealed class EventThreshold(double sampleRate, double alarmsPerDay)
{
    // The threshold of a stream with no history, at this rate and budget. It goes with the root of the rate,
    // because evidence grows with the rate but the more slowly the more a stream is oversampled.
    private const double UsualThreshold = 330;
    private const double UsualRate = 100;
    private const double UsualAlarmsPerDay = 24;

    // The theory gives slow streams thresholds so low that a few odd values would cross them.
    private const double LeastThreshold = 10;

    // The budget is for real noise. The Gaussian noise of the theory may spend only this share of it.
    private const double GaussianShare = 0.01;

    // An aftershock swarm may spend the budget many times over, but must not deafen the detector.
    private const double CeilingFactor = 8;

    // The threshold is set anew this often, within these limits on the number of samples.
    private const double BudgetSeconds = 10;
    private const double LeastBudgetSamples = 10;
    private const double MostBudgetSamples = 1e6;

    private readonly AlarmBudget _budget = NewBudget(sampleRate, alarmsPerDay);
    private readonly int _interval = (int)Math.Clamp(BudgetSeconds * sampleRate, LeastBudgetSamples, MostBudgetSamples);
    private int _sinceSet;

    public double Level => _budget.Threshold;

    /// <summary>Excursions that stay below this do not count.</summary>
    public double Floor => _budget.Floor;

    /// <summary>How many samples can pass before the one at which the level is set anew.</summary>
    public int Room => _interval - 1 - _sinceSet;

    /// <summary>Whether only a budget above the usual one has let an event through, going by the thresholds of a new stream.</summary>
    public static bool IsFaint(Alarm change, double alarmsPerDay) =>
        alarmsPerDay > UsualAlarmsPerDay && change.Statistic < change.Threshold * Math.Sqrt(alarmsPerDay / UsualAlarmsPerDay);

    /// <summary>Counts one sample, or as many as there is <see cref="Room"/> for.</summary>
    public void Count(int samples)
    {
        _sinceSet += samples;
        if (_sinceSet == _interval)
        {
            _budget.Advance(_sinceSet / sampleRate);
            _sinceSet = 0;
        }
    }

    /// <summary>Takes the highest CUSUM of an excursion that has ended.</summary>
    public void AddPeak(double peak) => _budget.AddPeak(peak);

    public void Transfer(StateArchive archive)
    {
        _budget.Transfer(archive);
        archive.Count(ref _sinceSet, _interval - 1);
    }

    private static AlarmBudget NewBudget(double sampleRate, double alarmsPerDay)
    {
        double floor = Math.Max(LeastThreshold, AlarmBudget.TheoreticalThreshold(sampleRate, GaussianShare * alarmsPerDay));
        double initial = Math.Max(floor, UsualThreshold * Math.Sqrt(sampleRate / UsualRate * UsualAlarmsPerDay / alarmsPerDay));
        return new AlarmBudget(alarmsPerDay, floor, initial, CeilingFactor * initial);
    }
}
