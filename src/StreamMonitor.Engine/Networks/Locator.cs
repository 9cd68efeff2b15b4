using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks.Location;

namespace StreamMonitor.Engine.Networks;

/// <summary>
/// Groups the readings that one source explains. If the earliest free onset seeds a candidate, the onsets that follow it seed rivals.
/// The best candidate takes its arrivals at all stations, and uses up whatever else those picked while its waves passed.
/// </summary>
internal sealed class Locator(NetworkRule rule, Geometry geometry) : IGrouping
{
    // The search for a better rival ends after this many seeds in a row have given none.
    private const int MostVainSeeds = 12;

    // Two stations leave a source anywhere on a circle.
    private const int LeastPlacedStations = 3;

    // Further arrivals add more of the layers' errors than of information.
    private const int MostArrivalsFitted = 100;

    // An earthquake's waves pass a station from its P until this multiple of the travel time of S, and a second more.
    private const double CodaFactor = 1.2;
    private const double CodaSeconds = 1;

    private readonly Candidates _candidates = new(geometry);
    private readonly long _window = TimeRange.Nanoseconds(rule.WindowSeconds);

    public long Lookahead => _window + (3 * geometry.Reach);

    public Group? FormAt(List<Reading> readings, int index, HashSet<Reading> taken)
    {
        if (FirstSeed(readings, index, taken) is not { } first || _candidates.At(readings, first, taken) is null)
        {
            return null;
        }

        long start = readings[index].Time;
        var inReach = readings.Skip(index).TakeWhile(reading => reading.Time <= start + Lookahead);
        var free = inReach.Where(reading => !taken.Contains(reading)).ToList();
        foreach (var candidate in Rivals(readings, first, taken).OrderByDescending(rival => rival.Score))
        {
            if (Complete(candidate, free) is { } group)
            {
                return group;
            }
        }

        return null;
    }

    private static bool CanSeed(Reading reading, HashSet<Reading> taken) =>
        !reading.IsS && reading.Event.Site is not null && !taken.Contains(reading);

    private static int StationsOf(List<Arrival> arrivals) => arrivals.DistinctBy(arrival => arrival.Receiver).Count();

    /// <summary>
    /// The arrivals of a source, the nearest first. They end where no station has one for a long way, because onsets further out fit
    /// by chance.
    /// </summary>
    private static List<Arrival> ArrivalsOf(Hypocentre source, Layout layout, double longestGapKm)
    {
        var arrivals = new List<Arrival>();
        double farthestKm = 0;
        foreach (var arrival in OnsetScore.Arrivals(layout.Receivers, source).OrderBy(each => each.Receiver.DistanceKm(source.Point)))
        {
            double distanceKm = arrival.Receiver.DistanceKm(source.Point);
            if (distanceKm > TravelTable.FarthestKm || (arrivals.Count > 0 && distanceKm > farthestKm + longestGapKm))
            {
                break;
            }

            arrivals.Add(arrival);
            farthestKm = distanceKm;
        }

        return arrivals;
    }

    private static IEnumerable<Onset> WhileWavesPass(Receiver receiver, Hypocentre source)
    {
        var travel = receiver.TravelSeconds(source.Point);
        double first = source.Seconds + travel.P - OnsetScore.ToleranceSeconds(travel.P);
        double last = source.Seconds + (CodaFactor * travel.S) + CodaSeconds;
        return receiver.Onsets.Where(onset => onset.Seconds >= first && onset.Seconds <= last);
    }

    /// <summary>Rounded to what the picks can tell at best: a millisecond, and some metres.</summary>
    private static Origin OriginOf(Hypocentre source, List<Arrival> arrivals, Layout layout)
    {
        var (time, latitude, longitude) = layout.Place(source);
        return new Origin(
            Reading.FloorTo(time, TimeRange.Nanoseconds(0.001)),
            Math.Round(latitude, 4),
            Math.Round(longitude, 4),
            Math.Round(source.Point.Depth, 2),
            Math.Round(SourceFit.RmsSeconds(arrivals, source), 3));
    }

    /// <summary>The reading itself. For one at a station without coordinates, it is the next seed within the rule's window.</summary>
    private int? FirstSeed(List<Reading> readings, int index, HashSet<Reading> taken)
    {
        if (readings[index].IsS)
        {
            return null;
        }

        long latest = readings[index].Time + _window;
        for (; index < readings.Count && readings[index].Time <= latest; index++)
        {
            if (CanSeed(readings[index], taken))
            {
                return index;
            }
        }

        return null;
    }

    /// <summary>
    /// The candidates of the first seed, and of the seeds that compete with the best so far for its arrivals. Those lie in the same
    /// neighbourhood, and come before its last arrival.
    /// </summary>
    private List<Candidate> Rivals(List<Reading> readings, int first, HashSet<Reading> taken)
    {
        var around = geometry.Around(readings[first].Event.Site!);
        long limit = readings[first].Time + (2 * geometry.Reach);
        long latest = limit;
        var rivals = new List<Candidate>();
        int vainSeeds = 0;
        for (int index = first; index < readings.Count && readings[index].Time <= latest && vainSeeds < MostVainSeeds; index++)
        {
            var site = readings[index].Event.Site;
            if (!CanSeed(readings[index], taken) || around.Plane.DistanceKm(site!.Latitude, site.Longitude) > around.RadiusKm)
            {
                continue;
            }

            vainSeeds++;
            if (_candidates.At(readings, index, taken) is not { } candidate)
            {
                continue;
            }

            if (rivals.TrueForAll(rival => rival.Score < candidate.Score))
            {
                vainSeeds = 0;
                latest = Math.Min(candidate.LastArrival, limit);
            }

            rivals.Add(candidate);
        }

        return rivals;
    }

    /// <summary>The group of a candidate among all free readings, or null if it has too few stations.</summary>
    private Group? Complete(Candidate candidate, List<Reading> free)
    {
        var layout = new Layout(free, candidate.Seed, geometry);
        double longestGapKm = geometry.Around(candidate.Seed.Event.Site!).RadiusKm;
        var arrivals = ArrivalsOf(candidate.Source, layout, longestGapKm);
        if (StationsOf(arrivals) < LeastPlacedStations)
        {
            return null;
        }

        var source = candidate.FittedTo([.. arrivals.Take(MostArrivalsFitted)], layout);
        arrivals = ArrivalsOf(source, layout, longestGapKm);
        if (StationsOf(arrivals) < LeastPlacedStations || arrivals.Count < Candidates.LeastScore)
        {
            return null;
        }

        var group = PlaneWave.Explain(layout.Receivers, arrivals, source) is { } distant
            ? Distant(distant, layout, free)
            : Local(source, arrivals, layout, free);
        return group.Stations >= rule.Stations ? group : null;
    }

    private Group Local(Hypocentre source, List<Arrival> arrivals, Layout layout, List<Reading> free)
    {
        GroupPick PickOf(Arrival arrival) =>
            new(layout.ReadingOf(arrival.Onset), arrival.Phase, Math.Round(SourceFit.Residual(arrival, source), 3));

        var origin = OriginOf(source, arrivals, layout);
        var receivers = arrivals.Select(arrival => arrival.Receiver).Distinct();
        var usedUp = receivers.SelectMany(receiver => WhileWavesPass(receiver, source)).Select(layout.ReadingOf);
        return Gather(arrivals.ConvertAll(PickOf), usedUp, free, origin);
    }

    private Group Distant(List<Arrival> arrivals, Layout layout, List<Reading> free)
    {
        IEnumerable<Onset> WithinWindow(Arrival arrival) =>
            arrival.Receiver.Onsets.Where(onset => Math.Abs(onset.Seconds - arrival.Onset.Seconds) <= rule.WindowSeconds);

        var picks = arrivals.ConvertAll(arrival => new GroupPick(layout.ReadingOf(arrival.Onset)));
        return Gather(picks, arrivals.SelectMany(WithinWindow).Select(layout.ReadingOf), free, origin: null);
    }

    /// <summary>Makes the group. Stations without coordinates join it by coincidence with its first onsets.</summary>
    private Group Gather(List<GroupPick> picks, IEnumerable<Reading> usedUp, List<Reading> free, Origin? origin)
    {
        long firstPick = picks.Min(pick => pick.Reading.Time);
        long lastOnset = picks.Max(pick => pick.Reading.Event.First.Time);
        long earliest = origin?.Time ?? firstPick - _window;
        long latest = Math.Max(firstPick + _window, lastOnset);
        var unplaced = free.FindAll(reading => reading.Event.Site is null && reading.Time >= earliest && reading.Time <= latest);

        var unplacedOnsets = unplaced.Where(reading => !reading.IsS).DistinctBy(reading => reading.Event.Station);
        var allPicks = picks.Concat(unplacedOnsets.Select(reading => new GroupPick(reading)));
        var readings = picks.Select(pick => pick.Reading).Union(usedUp).Union(unplaced).Order(Reading.Order);
        long start = free[0].Time;
        return new Group(start, start + Lookahead, [.. readings])
        {
            Picks = [.. allPicks.OrderBy(pick => pick.Reading, Reading.Order)],
            Origin = origin,
            IsDistant = origin is null,
        };
    }
}
