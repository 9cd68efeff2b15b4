using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Hooks;

/// <summary>Which alarm changes are wanted. An empty list wants any.</summary>
/// <param name="Kinds">Of the alarm.</param>
/// <param name="Streams">Patterns with * and ?. A network alarm also matches by the streams of its stations.</param>
/// <param name="Models">Names, of which the alarm's model must be one.</param>
/// <param name="LeastProbability">An alarm that has no probability does not reach it.</param>
internal sealed record AlarmFilter(
    IReadOnlyList<AlarmKind> Kinds, IReadOnlyList<string> Streams, IReadOnlyList<string> Models, double? LeastProbability = null)
{
    public bool Matches(Alarm change)
    {
        bool hasKind = Kinds.Count == 0 || Kinds.Contains(change.Kind);
        bool hasStream = Streams.Count == 0 || Streams.Any(pattern => IsFrom(pattern, change));
        bool hasModel = Models.Count == 0 || Models.Contains(change.Model);
        bool isLikelyEnough = LeastProbability is null || change.Probability >= LeastProbability;
        return hasKind && hasStream && hasModel && isLikelyEnough;
    }

    private static bool IsFrom(string pattern, Alarm change) =>
        StreamPattern.Matches(pattern, change) || change.Picks.Any(pick => StreamPattern.Matches(pattern, pick.Stream));
}
