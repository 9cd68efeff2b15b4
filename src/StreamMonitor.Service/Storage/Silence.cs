using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Hooks;

namespace StreamMonitor.Service.Storage;

/// <summary>Keeps alarms from the hooks for a time. They are still stored and logged.</summary>
/// <param name="Id">By which it can be ended early.</param>
/// <param name="Streams">A pattern with * and ?.</param>
/// <param name="Kind">Null for every kind.</param>
/// <param name="Expires">Wall time, in nanoseconds since 1970.</param>
/// <param name="Comment">Why.</param>
internal sealed record Silence(string Id, string Streams, string? Kind, long Expires, string Comment)
{
    /// <summary>A network alarm is covered by its own name, or if every one of its stations is.</summary>
    internal bool Covers(Alarm change, long now) => now < Expires && (Kind ?? change.Kind.Name()) == change.Kind.Name()
        && (AlarmFilter.Like(Streams, change.Stream)
            || (change.Picks.Count > 0 && change.Picks.All(pick => AlarmFilter.Like(Streams, pick.Stream))));
}
