using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Finds a stream's normal state. A model is fitted to the first window, and stands once it has kept up with the challenger for long
/// enough. One that falls behind was fitted to a transient, and is silently fitted anew.
/// </summary>
internal sealed class WarmUp
{
    // The sum of losses at which the candidate is given up.
    private const double RefitAt = 4;

    private readonly HopCusum _losses = new();
    private StateModel? _candidate;
    private long _quietHops;
    private long _hops;
    private long _start;

    /// <summary>The hops since the candidate was fitted.</summary>
    public long Hops => _hops;

    /// <summary>When the candidate was fitted.</summary>
    public long Start => _start;

    /// <summary>The fewest hops that are still needed.</summary>
    public double HopsLeft(Challenger challenger, double hold) =>
        Challenger.WindowHops - challenger.Window.Count + Math.Max(1, hold - _quietHops);

    /// <summary>Takes the challenger's latest hop, which ends at this time, and returns the normal state's model once it stands.</summary>
    public StateModel? Step(Challenger challenger, long time, double hold)
    {
        if (challenger.Window.Count < Challenger.WindowHops)
        {
            return null;
        }

        if (_candidate is not null)
        {
            var fit = _candidate.Judge(challenger.Latest, StateModel.MeanOf(challenger.Window));
            _losses.Step(((fit.Score - challenger.Score) / challenger.Margin) - 1, time, RefitAt);
            _hops++;
        }

        if (_candidate is null || _losses.Sum >= RefitAt)
        {
            Refit(challenger, time);
        }
        else if (_losses.Sum == 0)
        {
            _quietHops++;
        }

        return _quietHops >= hold ? _candidate : null;
    }

    public void Transfer(StateArchive archive)
    {
        bool hasCandidate = _candidate is not null;
        archive.Value(ref hasCandidate);
        if (hasCandidate)
        {
            _candidate ??= new StateModel();
            _candidate.Transfer(archive);
        }

        _losses.Transfer(archive);
        archive.Total(ref _quietHops);
        archive.Total(ref _hops);
        archive.Value(ref _start);
    }

    private void Refit(Challenger challenger, long time)
    {
        _candidate = StateModel.Fit(challenger);
        _losses.Reset();
        _quietHops = 0;
        _hops = 0;
        _start = time;
    }
}
