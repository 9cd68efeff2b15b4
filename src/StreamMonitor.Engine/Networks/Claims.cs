using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks.Location;

namespace StreamMonitor.Engine.Networks;

/// <summary>Makes the group of an earthquake: its picks, and the further readings that it uses up.</summary>
/// <param name="rule">Of the network.</param>
/// <param name="layout">The readings within reach.</param>
/// <param name="free">The readings that no group has, from the one at which this group starts. They go on beyond the reach.</param>
/// <param name="reach">From that first reading to the latest that can be a pick.</param>
internal sealed class Claims(NetworkRule rule, Layout layout, IEnumerable<Reading> free, TimeRange reach)
{
    // An earthquake uses up the onsets from before its P until after its S. The margins are wider than the tolerance of a pick, because
    // the onsets that wrong layers leave unexplained would otherwise make a second earthquake in the same place.
    private const double EarlyFactor = 0.85;
    private const double EarlySeconds = 0.5;
    private const double CodaFactor = 1.2;
    private const double CodaSeconds = 1;

    // It does so at all stations up to this multiple of the distance of its furthest pick.
    private const double FeltFactor = 1.5;

    // A distant earthquake uses up all onsets for this long, which holds its reflections above the source. Its further phases and its
    // coda go on for minutes, and use up the faint onsets.
    private const double ReflectionSeconds = 60;
    private const double DistantCodaSeconds = 300;

    private readonly long _window = TimeRange.Nanoseconds(rule.WindowSeconds);

    /// <summary>Of a source and its arrivals, the nearest first.</summary>
    public Group Local(Hypocentre source, List<Arrival> arrivals)
    {
        GroupPick PickOf(Arrival arrival) =>
            new(layout.ReadingOf(arrival.Onset), arrival.Phase, Math.Round(SourceFit.Residual(arrival, source), 3));

        double feltKm = FeltFactor * arrivals[^1].Receiver.DistanceKm(source.Point);
        var receivers = layout.Receivers.Where(receiver => receiver.DistanceKm(source.Point) <= feltKm);
        var usedUp = receivers.SelectMany(receiver => WhileWavesPass(receiver, source)).Select(layout.ReadingOf);
        return Gather(arrivals.ConvertAll(PickOf), usedUp, reach.Last, OriginOf(source, arrivals));
    }

    /// <summary>Of a plane wave, given its onsets.</summary>
    public Group Distant(List<Arrival> arrivals)
    {
        var picks = arrivals.ConvertAll(arrival => new GroupPick(layout.ReadingOf(arrival.Onset)));
        var events = picks.Select(pick => pick.Reading.Event).ToHashSet();
        long first = picks.Min(pick => pick.Reading.Time);
        long last = picks.Max(pick => pick.Reading.Time);
        long reflectionsEnd = last + TimeRange.Nanoseconds(ReflectionSeconds);
        long codaEnds = last + TimeRange.Nanoseconds(DistantCodaSeconds);

        var following = Until(codaEnds).Where(reading => reading.Time >= first);
        var usedUp = following.Where(reading => reading.Time <= reflectionsEnd || reading.Event.IsFaint || events.Contains(reading.Event));
        return Gather(picks, usedUp, Math.Max(reach.Last, codaEnds), origin: null);
    }

    private static IEnumerable<Onset> WhileWavesPass(Receiver receiver, Hypocentre source)
    {
        var travel = receiver.TravelSeconds(source.Point);
        double first = source.Seconds + (EarlyFactor * travel.P) - EarlySeconds;
        double last = source.Seconds + (CodaFactor * travel.S) + CodaSeconds;
        return receiver.Onsets.Where(onset => onset.Seconds >= first && onset.Seconds <= last);
    }

    /// <summary>Rounded to what the picks can tell at best: a millisecond, and some metres.</summary>
    private Origin OriginOf(Hypocentre source, List<Arrival> arrivals)
    {
        var (time, latitude, longitude) = layout.Place(source);
        return new Origin(
            Reading.FloorTo(time, TimeRange.Nanoseconds(0.001)),
            Math.Round(latitude, 4),
            Math.Round(longitude, 4),
            Math.Round(source.Point.Depth, 2),
            Math.Round(SourceFit.RmsSeconds(arrivals, source), 3));
    }

    private IEnumerable<Reading> Until(long time) => free.TakeWhile(reading => reading.Time <= time);

    /// <summary>Stations without coordinates join the group by coincidence with its first onsets.</summary>
    private Group Gather(List<GroupPick> picks, IEnumerable<Reading> usedUp, long horizon, Origin? origin)
    {
        long firstPick = picks.Min(pick => pick.Reading.Time);
        long lastOnset = picks.Max(pick => pick.Reading.Event.First.Time);
        long earliest = origin?.Time ?? (firstPick - _window);
        long latest = Math.Min(Math.Max(firstPick + _window, lastOnset), reach.Last);
        var unplaced = Until(latest).Where(reading => reading.Event.Site is null && reading.Time >= earliest).ToList();

        var unplacedOnsets = unplaced.Where(reading => !reading.IsS).DistinctBy(reading => reading.Event.Station);
        var allPicks = picks.Concat(unplacedOnsets.Select(reading => new GroupPick(reading)));
        var readings = picks.Select(pick => pick.Reading).Union(usedUp).Union(unplaced).Order(Reading.Order);
        return new Group(reach.First, horizon, [.. readings])
        {
            Picks = [.. allPicks.OrderBy(pick => pick.Reading, Reading.Order)],
            Origin = origin,
            IsDistant = origin is null,
        };
    }
}
