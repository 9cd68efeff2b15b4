using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Decides when a stream has left its reigning state for good. The state must have lost to the challenger for long enough, and the
/// stream must have settled, which it has not while the coda of an earthquake dies away.
/// </summary>
internal sealed class Departure
{
    private const int Window = Challenger.WindowHops;
    private const int LongestSpan = 32;

    // A settled loss stays within this factor.
    private const double SettledRatio = 1.25;

    // A steady stream's level stays within these logarithms from one third of the change to another. The first is for the hop's own
    // residuals, whose median over a third varies by 0.02 by chance. The reigning state's residuals are coloured, and vary more.
    private const double SteadyOwnLevel = 0.06;
    private const double SteadyGain = 0.1;
    private const int LeastSteadyHops = 2 * Window;

    private readonly HopCusum _cusum = new();
    private readonly RecentValues _losses = new(2 * LongestSpan);
    private readonly RecentValues _gains = new(2 * LongestSpan);
    private readonly RecentValues _ownLevels = new(2 * LongestSpan);

    public HopCusum Cusum => _cusum;

    /// <summary>The sum that any settled change needs. The window is added because the challenger takes that long to adapt.</summary>
    public static double UsualThreshold(double hold) => Window + hold;

    /// <summary>Takes the reigning state's fit to the challenger's latest hop.</summary>
    public void Step(HopFit fit, Challenger challenger, long hopStart, double hold)
    {
        double loss = fit.Score - challenger.Score;
        _losses.Add(loss);
        _gains.Add(fit.Gain);
        _ownLevels.Add(challenger.Latest.OwnScore);
        _cusum.Step((loss / challenger.Margin) - 1, hopStart, ceiling: Window + LoudThreshold(hold));
    }

    /// <summary>The threshold that the sum has reached, if the change is a lasting one. Otherwise null.</summary>
    public double? Decide(double hold)
    {
        double steadyThreshold = Math.Max(hold, LeastSteadyHops);
        if (_cusum.Sum < steadyThreshold)
        {
            return null;
        }

        if (IsSteady((int)Math.Min(steadyThreshold, 2 * LongestSpan)))
        {
            return steadyThreshold;
        }

        bool isLoud = _gains.Median(Window) > StateModel.FreeGain;
        double threshold = isLoud ? LoudThreshold(hold) : UsualThreshold(hold);
        return _cusum.Sum >= threshold && HasSettled() ? threshold : null;
    }

    public void Transfer(StateArchive archive)
    {
        _cusum.Transfer(archive);
        _losses.Transfer(archive);
        _gains.Transfer(archive);
        _ownLevels.Transfer(archive);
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

    /// <summary>Whether the level has been flat throughout. A transient rises or dies away, so a flat change need not wait.</summary>
    private bool IsSteady(int hops) => RangeOfThirds(_ownLevels, hops) <= SteadyOwnLevel && RangeOfThirds(_gains, hops) <= SteadyGain;

    /// <summary>Whether the loss is alike in the two halves of the change, and in the latest window.</summary>
    private bool HasSettled()
    {
        int half = (int)Math.Min(_cusum.Hops / 2, LongestSpan);
        double recent = _losses.Median(half);
        bool IsAlike(double other) => other >= recent / SettledRatio && other <= recent * SettledRatio;
        return IsAlike(_losses.Median(Window)) && IsAlike(_losses.Median(half, skip: half));
    }
}
