using StreamMonitor.Engine.Networks.Location;

namespace StreamMonitor.Engine.Networks;

/// <summary>
/// Groups the readings that one source explains. If the earliest free onset seeds a candidate, the onsets that follow it seed rivals.
/// The best candidate takes its arrivals at all stations, unless they are those of a distant earthquake.
/// </summary>
internal sealed class Locator(NetworkRule rule, Geometry geometry) : IGrouping
{
    // The search for a better rival ends after this many seeds in a row have given none.
    private const int MostVainSeeds = 12;

    // Two stations leave a source anywhere on a circle.
    private const int LeastPlacedStations = 3;

    // Further arrivals add more of the layers' errors than of information.
    private const int MostArrivalsFitted = 100;

    private readonly Candidates _candidates = new(geometry);
    private readonly long _window = TimeRange.Nanoseconds(rule.WindowSeconds);

    public long Lookahead => _window + (3 * geometry.Reach);

    public Group? FormAt(List<Reading> readings, int index, HashSet<Reading> taken)
    {
        if (FirstSeed(readings, index, taken) is not { } first || _candidates.At(readings, first, taken) is null)
        {
            return null;
        }

        var reach = new TimeRange(readings[index].Time, readings[index].Time + Lookahead);
        var free = readings.Skip(index).Where(reading => !taken.Contains(reading));
        foreach (var candidate in Rivals(readings, first, taken).OrderByDescending(rival => rival.Score))
        {
            if (Complete(candidate, free, reach) is { } group)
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
                latest = candidate.IsClear ? long.MinValue : Math.Min(candidate.LastArrival, limit);
            }

            rivals.Add(candidate);
        }

        return rivals;
    }

    /// <summary>The group of a candidate among all free readings, or null if it has too few stations.</summary>
    private Group? Complete(Candidate candidate, IEnumerable<Reading> free, TimeRange reach)
    {
        var layout = new Layout([.. free.TakeWhile(reading => reach.Holds(reading.Time))], candidate.Seed, geometry);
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

        var claims = new Claims(rule, layout, free, reach);
        var distant = DistantGuard.Challenge(layout.Receivers, arrivals, source);
        var group = distant is null ? claims.Local(source, arrivals) : claims.Distant(distant);
        return group.Stations >= rule.Stations ? group : null;
    }
}
