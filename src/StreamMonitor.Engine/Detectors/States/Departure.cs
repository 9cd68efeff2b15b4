using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Hops;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Decides when a stream has left its reigning state for good. The state must have lost to the challenger for long enough, and the
/// stream must have settled, which it has not while the coda of an earthquake dies away.
/// </summary>
internal sealed class Departure
{
    private const int Window = Challenger.WindowHops;

    // The tests look back over this many hops at most.
    private const int History = 64;

    // A settled loss stays within a factor of 1.25, or within two of its own usual steps from hop to hop. A coda that dies away
    // evenly moves by eight steps or more from one half of a change to the other.
    private const double SettledRatio = 1.25;
    private const double SettledSteps = 2;

    // A flat level stays within these logarithms from one third of the change to another. The first is for the hops' own residuals,
    // whose median over a third varies by about 0.02 by chance. The reigning state's residuals are coloured, and vary more.
    private const double FlatOwnLevel = 0.06;
    private const double FlatGain = 0.1;
    private const int LeastFlatHops = 2 * Window;

    // A fault that keeps growing never settles. It counts once it has lasted this many times as long as a loud change must.
    private const double GrowthThresholds = 2;

    private readonly HopCusum _cusum = new();
    private readonly RecentValues _logLosses = new(History);
    private readonly RecentValues _gains = new(History);
    private readonly RecentValues _ownLevels = new(History);
    private double _margin;

    public HopCusum Cusum => _cusum;

    /// <summary>Takes the reigning state's fit to the challenger's latest hop.</summary>
    /// <param name="fit">That fit.</param>
    /// <param name="challenger">The challenger.</param>
    /// <param name="hopStart">The time of the hop's first sample.</param>
    /// <param name="hold">How many hops a change must last.</param>
    /// <returns>The threshold that the sum has reached, if the change is a lasting one. Otherwise null.</returns>
    public double? Step(HopFit fit, Challenger challenger, long hopStart, double hold)
    {
        // The margin does not grow during a change, or a restless new state would raise its own bar.
        bool isChanging = _cusum.Sum > 0;
        _margin = isChanging ? Math.Min(_margin, challenger.Margin) : challenger.Margin;

        double loss = fit.Loss(challenger);
        _cusum.Step((loss / _margin) - 1, hopStart, ceiling: Window + LoudThreshold(hold));
        if (_cusum.Sum == 0)
        {
            return null;
        }

        _logLosses.Add(Math.Log(Math.Max(0, loss) + _margin));
        _gains.Add(fit.Gain);
        _ownLevels.Add(challenger.Latest.OwnScore);
        return loss > _margin ? Decide(hold) : null;
    }

    /// <summary>The sum that the present change needs, unless its level is flat. The challenger takes a window to adapt to it.</summary>
    public double Threshold(double hold)
    {
        bool isLoud = _cusum.Hops > 0 && _gains.Median((int)Math.Min(_cusum.Hops, Window)) > FreeGain.Limit;
        return isLoud ? LoudThreshold(hold) : Window + hold;
    }

    public void Transfer(StateArchive archive)
    {
        _cusum.Transfer(archive);
        _logLosses.Transfer(archive);
        _gains.Transfer(archive);
        _ownLevels.Transfer(archive);
        archive.Finite(ref _margin);
        archive.Require(_margin > 0 || _cusum.Sum == 0, "the margin");
    }

    /// <summary>Transients are loud, so a louder stream has to last twice as long.</summary>
    private static double LoudThreshold(double hold) => Window + (2 * hold);

    /// <summary>The difference between the highest and the lowest median of the three thirds of the last hops.</summary>
    private static double RangeOfThirds(RecentValues values, int hops)
    {
        int third = hops / 3;
        double last = values.Median(third);
        double middle = values.Median(third, skip: third);
        double first = values.Median(third, skip: 2 * third);
        return Math.Max(first, Math.Max(middle, last)) - Math.Min(first, Math.Min(middle, last));
    }

    private double? Decide(double hold)
    {
        double flatThreshold = Math.Max(hold, LeastFlatHops);
        if (_cusum.Sum < flatThreshold)
        {
            return null;
        }

        // A transient swells or dies away. A change whose level has been flat from its start is none, and need not wait any longer.
        int hops = (int)Math.Min(_cusum.Hops, History);
        if (RangeOfThirds(_ownLevels, hops) <= FlatOwnLevel && RangeOfThirds(_gains, hops) <= FlatGain)
        {
            return flatThreshold;
        }

        double threshold = Threshold(hold);
        if (_cusum.Sum < threshold)
        {
            return null;
        }

        bool hasOutlastedTransients = _cusum.Hops >= GrowthThresholds * LoudThreshold(hold);
        return HasSettled(hops) || (hasOutlastedTransients && IsGrowing(hops)) ? threshold : null;
    }

    /// <summary>Whether the loss has risen from each third of the last hops to the next.</summary>
    private bool IsGrowing(int hops)
    {
        int third = hops / 3;
        double middle = _logLosses.Median(third, skip: third);
        return _logLosses.Median(third, skip: 2 * third) < middle && middle < _logLosses.Median(third);
    }

    /// <summary>Whether the loss is alike in the two halves of the last hops, and in the latest window.</summary>
    private bool HasSettled(int hops)
    {
        int half = hops / 2;
        double later = _logLosses.Median(half);
        double earlier = _logLosses.Median(half, skip: half);
        double tolerance = Math.Max(Math.Log(SettledRatio), SettledSteps * _logLosses.MedianStep(hops));
        return Math.Abs(earlier - later) <= tolerance && Math.Abs(_logLosses.Median(Window) - later) <= tolerance;
    }
}
