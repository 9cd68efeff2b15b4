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

    /// <summary>The highest of the sums at the latest hop, on the scale of <see cref="Threshold"/>.</summary>
    public double Lead { get; private set; }

    public double Threshold => _hold;

    /// <summary>Judges the challenger's latest hop, which lasts from one time to another, and crowns a state that has won.</summary>
    public StateChange? Step(Challenger challenger, KnownState reigning, long hopStart, long time)
    {
        double mean = StateModel.MeanOf(challenger.Window);
        var fit = Judge(reigning, challenger, mean);
        double newStateHold = _hold * _newStates.Factor(time);
        reigning.Stay(hops: 1, time);
        _departure.Step(fit, challenger, hopStart, newStateHold);
        Lead = _departure.Cusum.Sum;

        KnownState? returning = null;
        foreach (var state in catalogue.States)
        {
            if (state == reigning)
            {
                continue;
            }

            // It must beat the reigning state and also fit, or a new state would get the name of its nearest neighbour.
            double score = Judge(state, challenger, mean).Score;
            double beats = (2 * (fit.Score - score) / challenger.Margin) - 1;
            double fits = 2 - (2 * (score - challenger.Score) / challenger.Margin);
            double threshold = ReturnThreshold(reigning, state, time);
            state.Return.Step(Math.Min(beats, fits), hopStart, ceiling: threshold + 1);
            Lead = Math.Max(Lead, state.Return.Sum);
            if (state.Return.Sum >= threshold && state.Return.Sum > (returning?.Return.Sum ?? 0))
            {
                returning = state;
            }
        }

        if (returning is not null)
        {
            return Return(reigning, returning, returning.Return, ReturnThreshold(reigning, returning, time), time);
        }

        return _departure.Decide(newStateHold) is { } reached ? Depart(challenger, reigning, reached, time) : null;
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

    private static HopFit Judge(KnownState state, Challenger challenger, double mean)
    {
        var fit = state.Judge(challenger.Latest, mean);
        state.Evidence = (state.Evidence * EvidenceKept) + (SampleHop.Length * (challenger.Score - fit.Score));
        return fit;
    }

    /// <summary>A change between two normal states raises no alarm, so no budget holds it back.</summary>
    private static bool IsSilent(KnownState from, KnownState to) => from.IsNormal && to.IsNormal;

    /// <summary>How far a state falls behind a model that was fitted to the window, in the median over its hops.</summary>
    private static double Lag(KnownState state, double[] modelScores, IReadOnlyList<SampleHop> window, double mean)
    {
        double[] lags = [.. window.Select((hop, k) => state.Judge(hop, mean).Score - modelScores[k])];
        return RecentValues.MedianOf(lags);
    }

    private double ReturnThreshold(KnownState from, KnownState to, long time) => IsSilent(from, to) ? _hold : _hold * _returns.Factor(time);

    /// <summary>Fits the window. That gives a new state, unless a known one predicts the window nearly as well.</summary>
    private StateChange? Depart(Challenger challenger, KnownState reigning, double threshold, long time)
    {
        var window = challenger.Window;
        double mean = StateModel.MeanOf(window);
        var model = StateModel.Fit(challenger);
        double[] scores = [.. window.Select(hop => model.Judge(hop, mean).Score)];
        var (nearest, lag) = catalogue.States.Select(state => (state, Lag(state, scores, window, mean))).MinBy(pair => pair.Item2);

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
