using StreamMonitor.Engine.States;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Status;

/// <summary>The states that a stream has learnt.</summary>
/// <param name="Stream">Its id.</param>
/// <param name="Learns">False if it has a set of steady states, or its profile leaves out regime alarms.</param>
/// <param name="WarmUpSeconds">During the warm-up, the least data time that is still needed to learn the normal state.</param>
/// <param name="Stored">Whether the states and their edits outlast the daemon.</param>
/// <param name="States">The normal state comes first. There are none during the warm-up.</param>
internal sealed record StatesView(string Stream, bool Learns, double? WarmUpSeconds, bool Stored, StateView[] States)
{
    public static StatesView Of(string stream, StreamStates learnt) =>
        new(stream, learnt.Learns, learnt.WarmUpSeconds, learnt.IsStored, [.. learnt.States.Select(StateView.Of)]);
}

/// <summary>One learnt state.</summary>
/// <param name="Number">Edits name it by this. It never changes, and is never used again.</param>
/// <param name="Name">What alarms call it.</param>
/// <param name="Normal">Whether it raises no alarm.</param>
/// <param name="Reigning">Whether the stream is in it now.</param>
/// <param name="FirstSeen">In data time.</param>
/// <param name="LastSeen">In data time.</param>
/// <param name="Seconds">How long the stream has been in it altogether.</param>
/// <param name="Visits">How often the stream has entered it.</param>
/// <param name="Difference">How it differs from state 1, in words.</param>
/// <param name="Spectrum">Of the unfiltered samples.</param>
internal sealed record StateView(
    int Number,
    string Name,
    bool Normal,
    bool Reigning,
    string FirstSeen,
    string LastSeen,
    double Seconds,
    long Visits,
    string? Difference,
    StateSpectrumView Spectrum)
{
    public static StateView Of(LearntState state) => new(
        state.Number,
        state.Name,
        state.IsNormal,
        state.IsReigning,
        DataTime.Format(state.FirstSeen, decimals: 3),
        DataTime.Format(state.LastSeen, decimals: 3),
        Math.Round(state.Seconds, 3),
        state.Visits,
        state.Difference,
        StateSpectrumView.Of(state));
}

/// <summary>The power per Hz at each frequency. All the states of a stream have the same frequencies.</summary>
internal sealed record StateSpectrumView(double[] FrequenciesHz, double?[] Power)
{
    // As fine as the stream's rolling spectrum.
    private const int Points = 128;

    public static StateSpectrumView Of(LearntState state)
    {
        var (frequencies, density) = state.Spectrum(Points);
        return new StateSpectrumView(frequencies, Array.ConvertAll(density, Plottable));
    }

    /// <summary>Null for a value that neither JSON nor a logarithmic axis can hold.</summary>
    private static double? Plottable(double power) => double.IsFinite(power) && power > 0 ? power : null;
}

/// <summary>An edit of a learnt state, and what has become of it.</summary>
/// <param name="Id">Tells it from every other.</param>
/// <param name="Stream">The stream that has the state.</param>
/// <param name="Action">One of rename, merge, forget, markNormal and markAbnormal.</param>
/// <param name="State">The number of the state.</param>
/// <param name="Name">For a rename, the new name.</param>
/// <param name="Into">For a merge, the number of the state that remains.</param>
/// <param name="Requested">In wall time.</param>
/// <param name="Outcome">One of applied, refused and waiting.</param>
/// <param name="Reason">Why it was refused.</param>
internal sealed record EditView(
    string Id, string Stream, string Action, int State, string? Name, int? Into, string Requested, string Outcome, string? Reason)
{
    public static EditView Of(QueuedEdit queued) => new(
        queued.Id,
        queued.Stream,
        queued.Edit.Action.Name(),
        queued.Edit.State,
        queued.Edit.Name,
        queued.Edit.Into,
        DataTime.Format(queued.Requested, decimals: 3),
        queued.Outcome.Name(),
        queued.Reason);
}
