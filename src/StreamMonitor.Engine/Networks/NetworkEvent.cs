using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Networks;

/// <summary>A network alarm, and the latest change of each event that belongs to it.</summary>
internal sealed class NetworkEvent(Alarm latest)
{
    private const int MostPicksListed = 1000;

    public Alarm Latest { get; private set; } = latest;

    public Dictionary<string, Alarm> Members { get; } = [];

    public static (NetworkEvent Event, Alarm Raised) Raise(string network, NetworkRule rule, List<Alarm> members)
    {
        var found = new NetworkEvent(members[0] with
        {
            Kind = AlarmKind.Network,
            Stream = network,
            Onset = members.Min(member => member.Onset),
            Time = members.Max(member => member.Time),
            Threshold = rule.Stations,
        });
        members.ForEach(member => found.Members[member.Id] = member);
        return (found, found.Latest = found.Describe(AlarmState.Raised, found.Latest.Time));
    }

    /// <summary>
    /// Whether an onset lies within the window of a member's, or inside the time for which the stations were already shaking.
    /// </summary>
    public bool Covers(long onset, double windowSeconds) => Members.Values.Any(member =>
        Math.Abs(DataTime.SecondsBetween(member.Onset, onset)) <= windowSeconds
        && Math.Abs(DataTime.SecondsBetween(Latest.Onset, onset)) <= 12 * windowSeconds)
        || (onset > Latest.Onset && Stations(Members.Values.Where(member => WasOpenAt(member, onset))) >= Latest.Threshold);

    /// <summary>
    /// Takes a member's change. It is worth one of the network's if the stations have doubled, the answer is new, or all is over.
    /// </summary>
    public Alarm? Take(Alarm member)
    {
        Members[member.Id] = member;
        bool isOver = Members.Values.All(each => each.State == AlarmState.Cleared);
        var now = Describe(isOver ? AlarmState.Cleared : AlarmState.Updated, Math.Max(Latest.Time, member.Time));
        bool isNews = isOver || now.Statistic >= 2 * Latest.Statistic || now.Model != Latest.Model;
        return Latest.State != AlarmState.Cleared && isNews ? Latest = now : null;
    }

    internal static int Stations(IEnumerable<Alarm> events) => events.DistinctBy(each => StationName.Of(each.Stream)).Count();

    // Stations may be heard hours apart, so an alarm that is open now speaks only for as long as an event can last.
    private static bool WasOpenAt(Alarm member, long time) => member.Onset <= time
        && (member.State == AlarmState.Cleared ? time <= member.Time : DataTime.SecondsBetween(member.Onset, time) <= 1800);

    private Alarm Describe(AlarmState state, long time)
    {
        var stations = Members.Values.GroupBy(member => StationName.Of(member.Stream)).ToList();
        var first = stations.ConvertAll(station => station.MinBy(member => member.Onset)!);
        first.Sort((a, b) => a.Onset != b.Onset ? a.Onset.CompareTo(b.Onset) : string.CompareOrdinal(a.Stream, b.Stream));
        var (model, leading, probability) = PooledVerdict.Of([.. stations.Select(station => station.ToList())], _ => null);
        string spread = Wording.Duration(DataTime.SecondsBetween(first[0].Onset, first[^1].Onset));
        string verdict =
            model is not null ? $"; the verdict is '{model}'" : leading is not null ? $"; undecided, and '{leading}' leads" : "";
        string summary = state == AlarmState.Cleared
            ? $"All {stations.Count} stations are quiet again{verdict}."
            : $"{stations.Count} stations have triggered within {spread}, {StationName.Of(first[0].Stream)} first{verdict}.";
        return Latest with
        {
            State = state,
            Time = time,
            Statistic = stations.Count,
            Summary = summary,
            Model = model,
            Leading = leading,
            Probability = probability,
            Network = null,
            Picks = [.. first.Take(MostPicksListed).Select(member => new Pick(member.Stream, member.Onset))],
        };
    }
}
