using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>A decision that another state has taken over.</summary>
/// <param name="State">The state that reigns from now on.</param>
/// <param name="Onset">When it began.</param>
/// <param name="Statistic">The sum that decided.</param>
/// <param name="Threshold">The level that the sum had to reach.</param>
internal readonly record struct StateChange(KnownState State, long Onset, double Statistic, double Threshold);

/// <summary>Lets a stream's known states compete for each hop, and learns a new one when none of them fits.</summary>
internal sealed class StateContest(StateSettings settings, StateCatalogue catalogue)
{
    // The evidence that the dashboard shows fades over about one window.
    private const double EvidenceKept = 1 - (1.0 / Challenger.WindowHops);

    private readonly double _hold = settings.Hold;
    private readonly Departure _departure = new();

    // New states have a budget of their own, so that a machine which switches all day between known ones cannot hide a fault.
    private readonly ChangeBudget _returns = new(settings.AlarmsPerDay);
    private readonly ChangeBudget _newStates = new(settings.AlarmsPerDay);

    /// <summary>Of the sums at the latest hop, the one that is nearest to its threshold.</summary>
    public double Lead { get; private set; }

    /// <summary>The threshold of that sum.</summary>
    public double Threshold { get; private set; } = Challenger.WindowHops + settings.Hold;

    /// <summary>Judges the challenger's latest hop, which lasts from one time to another, and crowns a state that has won.</summary>
    public StateChange? Step(Challenger challenger, KnownState reigning, long hopStart, long time)
    {
        var hop = HopInWindow.Latest(challenger, settings.AmplitudeScale);
        var fit = Judge(reigning, hop, challenger);
        reigning.Stay(hops: 1, time);
        double newStateHold = _hold * _newStates.Factor(time);
        double? departed = _departure.Step(fit, challenger, hopStart, newStateHold);
        Lead = _departure.Cusum.Sum;
        Threshold = _departure.Threshold(newStateHold);

        // Of the states that this hop speaks for, the one with the most evidence.
        KnownState? nearest = null;
        for (int k = 0; k < catalogue.States.Count; k++)
        {
            var state = catalogue.States[k];
            if (state == reigning)
            {
                continue;
            }

            double evidence = ReturnEvidence(Judge(state, hop, challenger), fit, challenger);
            double needed = ReturnThreshold(reigning, state, time);
            state.Return.Step(evidence, hopStart, ceiling: needed + 1);
            if (state.Return.Sum / needed > Lead / Threshold)
            {
                Lead = state.Return.Sum;
                Threshold = needed;
            }

            if (evidence > 0 && state.Return.Sum > (nearest?.Return.Sum ?? 0))
            {
                nearest = state;
            }
        }

        // While a known state has been fitting for a whole window, there is nothing new to learn.
        if (nearest is { Return.Sum: >= Challenger.WindowHops })
        {
            double threshold = ReturnThreshold(reigning, nearest, time);
            bool hasWon = nearest.Return.Sum >= threshold;

            // The window is judged only when a decision hangs on it, because a return can wait for many hops.
            if ((hasWon || departed is not null) && FitsWindow(nearest, challenger))
            {
                return hasWon ? Return(reigning, nearest, nearest.Return, threshold, time) : null;
            }
        }

        return departed is { } reached ? Depart(challenger, reigning, reached, time) : null;
    }

    /// <summary>Sets every sum to zero, because the states that they compare have changed.</summary>
    public void Reset()
    {
        _departure.Cusum.Reset();
        foreach (var state in catalogue.States)
        {
            state.Return.Reset();
        }
    }

    public void Transfer(StateArchive archive)
    {
        _departure.Transfer(archive);
        _returns.Transfer(archive);
        _newStates.Transfer(archive);
    }

    private static HopFit Judge(KnownState state, in HopInWindow hop, Challenger challenger)
    {
        var fit = state.Judge(hop);
        state.Evidence = (state.Evidence * EvidenceKept) + (SampleHop.Length * (challenger.Score - fit.Score));
        return fit;
    }

    /// <summary>A state must beat the reigning one and also fit, or a new state would get the name of its nearest neighbour.</summary>
    private static double ReturnEvidence(HopFit state, HopFit reigning, Challenger challenger)
    {
        double beats = (2 * (reigning.Score - state.Score) / challenger.Margin) - 1;
        double fits = 2 - (2 * state.Loss(challenger) / challenger.Margin);
        return Math.Min(beats, fits);
    }

    /// <summary>A change between two normal states raises no alarm, so no budget holds it back.</summary>
    private static bool IsSilent(KnownState from, KnownState to) => from.IsNormal && to.IsNormal;

    /// <summary>How far a state falls behind some scores of the window's hops, in the median.</summary>
    private static double Lag(KnownState state, double[] scores, HopInWindow[] window)
    {
        double[] lags = [.. window.Select((hop, k) => state.Judge(hop).Score - scores[k])];
        return RecentValues.MedianOf(lags);
    }

    /// <summary>
    /// Just after a large change the challenger is so far behind that any nearby state seems to fit. The hops' own fits are never
    /// behind. They gain about one margin by chance and by the stream's restlessness, so the state is allowed two.
    /// </summary>
    private bool FitsWindow(KnownState state, Challenger challenger)
    {
        double[] ownScores = [.. challenger.Window.Select(hop => hop.OwnScore)];
        return Lag(state, ownScores, HopInWindow.All(challenger, settings.AmplitudeScale)) < 2 * challenger.Margin;
    }

    private double ReturnThreshold(KnownState from, KnownState to, long time) =>
        IsSilent(from, to) ? _hold : _hold * _returns.Factor(time);

    /// <summary>Fits the window. That gives a new state, unless a known one predicts the window nearly as well.</summary>
    private StateChange? Depart(Challenger challenger, KnownState reigning, double threshold, long time)
    {
        var window = HopInWindow.All(challenger, settings.AmplitudeScale);
        var model = StateModel.Fit(challenger, settings.AmplitudeScale);
        double[] scores = [.. window.Select(hop => model.Judge(hop).Score)];
        var lags = catalogue.States.Select(state => (State: state, Lag: Lag(state, scores, window)));
        var (nearest, lag) = lags.MinBy(entry => entry.Lag);

        var cusum = _departure.Cusum;
        if (lag >= challenger.Margin)
        {
            _newStates.Spend(time);
            return Crown(reigning, catalogue.Add(model, cusum.Onset), cusum, threshold, time);
        }

        if (nearest != reigning && cusum.Sum >= ReturnThreshold(reigning, nearest, time))
        {
            return Return(reigning, nearest, cusum, threshold, time);
        }

        // The challenger has won by something that no state can describe. The state is not held to that again.
        if (nearest == reigning)
        {
            reigning.RaiseHandicap(model.Handicap);
        }

        cusum.Reset();
        return null;
    }

    private StateChange Return(KnownState from, KnownState to, HopCusum winner, double threshold, long time)
    {
        if (!IsSilent(from, to))
        {
            _returns.Spend(time);
        }

        return Crown(from, to, winner, threshold, time);
    }

    private StateChange Crown(KnownState from, KnownState to, HopCusum winner, double threshold, long time)
    {
        var change = new StateChange(to, winner.Onset, winner.Sum, threshold);
        from.Leave(winner.Hops, winner.Onset);
        to.Stay(winner.Hops, time);
        to.CountVisit();
        catalogue.Reigning = to;
        Reset();
        return change;
    }
}
