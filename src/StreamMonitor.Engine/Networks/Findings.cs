using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks.Location;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Engine.Networks;

/// <summary>What a network alarm says of its earthquake.</summary>
internal sealed record Findings(int Stations, IReadOnlyList<Pick> Picks, Origin? Origin, double? Magnitude, PooledVerdict Verdict)
{
    // A P and an S at each of a thousand stations.
    private const int MostPicksListed = 2000;

    // Smaller moves are within the usual errors, and wait for a later record.
    private const double NotableKm = 5;
    private const double NotableMagnitude = 0.3;

    public static Findings Of(Group group, NetworkRule rule, ProfileSelector profiles)
    {
        bool hasPhases = group.Picks.Any(pick => pick.Reading.Event.Site is not null);
        Pick Listed(GroupPick pick) => new(pick.Reading.Stream, pick.Reading.Time)
        {
            Phase = hasPhases ? pick.Phase : null,
            Event = pick.Reading.Event.Id,
            ResidualSeconds = pick.ResidualSeconds,
        };

        var stations = group.Events.GroupBy(each => each.Station, each => each.Latest).Select(station => station.ToList());
        var verdict = PooledVerdict.Of([.. stations], stream => profiles.For(stream).Models);
        Pick[] picks = [.. group.Picks.Take(MostPicksListed).Select(Listed)];
        return new Findings(group.Stations, picks, group.Origin, LocalMagnitude.Of(group, rule.Velocities), verdict);
    }

    /// <summary>Whether a record has said all of this.</summary>
    public bool AreIn(Alarm record)
    {
        static (string, long, Phase?) Essence(Pick pick) => (pick.Stream, pick.Onset, pick.Phase);
        return (Stations, Origin, Magnitude) == (record.Statistic, record.Origin, record.Magnitude)
            && Verdict == new PooledVerdict(record.Model, record.Leading, record.Probability)
            && Picks.Select(Essence).SequenceEqual(record.Picks.Select(Essence));
    }

    /// <summary>Whether they differ enough from a record to be worth a message while the earthquake goes on.</summary>
    public bool AreNewsAfter(Alarm record)
    {
        if (Stations >= 2 * record.Statistic || Verdict.Model != record.Model)
        {
            return true;
        }

        if (Origin is null || record.Origin is null)
        {
            return Origin != record.Origin;
        }

        double movedKm = new LocalPlane(Origin.Latitude, Origin.Longitude).DistanceKm(record.Origin.Latitude, record.Origin.Longitude);
        bool hasNewSize = Magnitude is { } now && (record.Magnitude is not { } before || Math.Abs(now - before) >= NotableMagnitude);
        return movedKm >= NotableKm || hasNewSize;
    }

    public Alarm WrittenInto(Alarm record) => record with
    {
        Statistic = Stations,
        Picks = Picks,
        Origin = Origin,
        Magnitude = Magnitude,
        Model = Verdict.Model,
        Leading = Verdict.Leading,
        Probability = Verdict.Probability,
    };
}
