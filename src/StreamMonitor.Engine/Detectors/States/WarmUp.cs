using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Finds a stream's normal state. A model is fitted to the first window, and stands once it has kept up with the challenger on enough
/// hops. One that falls behind was fitted to a transient, and is silently fitted anew.
/// </summary>
internal sealed class WarmUp(StateSettings settings)
{
    // The first candidate is given up when the sum of its losses reaches this. Each later one may lose one hop more, so that a stream
    // which never keeps still gets a normal state too, and is not fitted again and again.
    private const int FirstPatience = 4;
    private const int MostPatience = 1000;

    private readonly HopCusum _losses = new();
    private StateModel? _candidate;
    private int _patience = FirstPatience;
    private long _quietHops;
    private long _hops;
    private long _start;

    /// <summary>The hops since the candidate was fitted.</summary>
    public long Hops => _hops;

    /// <summary>When the candidate was fitted.</summary>
    public long Start => _start;

    /// <summary>The fewest hops that are still needed.</summary>
    public double HopsLeft(Challenger challenger) =>
        Challenger.WindowHops - challenger.Window.Count + Math.Max(1, settings.Hold - _quietHops);

    /// <summary>Takes the challenger's latest hop, which ends at this time, and returns the normal state's model once it stands.</summary>
    public StateModel? Step(Challenger challenger, long time)
    {
        if (challenger.Window.Count < Challenger.WindowHops)
        {
            return null;
        }

        if (_candidate is null)
        {
            Refit(challenger, time);
            return null;
        }

        double loss = _candidate.Judge(HopInWindow.Latest(challenger, settings.AmplitudeScale)).Loss(challenger);
        _losses.Step((loss / challenger.Margin) - 1, time, ceiling: _patience);
        _hops++;
        if (loss <= challenger.Margin)
        {
            _quietHops++;
            return _quietHops >= settings.Hold ? _candidate : null;
        }

        if (_losses.Sum >= _patience)
        {
            _patience = Math.Min(_patience + 1, MostPatience);
            Refit(challenger, time);
        }

        return null;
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
        archive.Count(ref _patience, MostPatience);
        archive.Total(ref _quietHops);
        archive.Total(ref _hops);
        archive.Value(ref _start);
    }

    private void Refit(Challenger challenger, long time)
    {
        _candidate = StateModel.Fit(challenger, settings.AmplitudeScale);
        _losses.Reset();
        _quietHops = 0;
        _hops = 0;
        _start = time;
    }
}
