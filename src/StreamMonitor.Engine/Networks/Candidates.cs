using System.Runtime.CompilerServices;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks.Location;

namespace StreamMonitor.Engine.Networks;

/// <summary>The source that best explains a seed and the readings that follow it nearby. It lies on the seed's layout.</summary>
internal sealed class Candidate(Reading seed, Hypocentre source, double score, long lastArrival, bool isClear)
{
    private (Reading, Phase)[] _fittedPicks = [];
    private Hypocentre _fitted;

    public Reading Seed => seed;

    public Hypocentre Source => source;

    public double Score => score;

    /// <summary>The time of the latest reading that it explains.</summary>
    public long LastArrival => lastArrival;

    /// <summary>Whether it explains so much of what lies around its seed that a rival could only find the same source.</summary>
    public bool IsClear => isClear;

    /// <summary>The source when it is fitted to these arrivals. The last answer is kept, because most calls repeat it.</summary>
    public Hypocentre FittedTo(List<Arrival> arrivals, Layout layout)
    {
        (Reading, Phase)[] picks = [.. arrivals.Select(arrival => (layout.ReadingOf(arrival.Onset), arrival.Phase))];
        if (!picks.SequenceEqual(_fittedPicks))
        {
            _fitted = SourceFit.Of(arrivals, source.Point);
            _fittedPicks = picks;
        }

        return _fitted;
    }
}

/// <summary>Finds the candidate of a seed. It searches again only when the readings around that seed have changed.</summary>
internal sealed class Candidates(Geometry geometry)
{
    /// <summary>Any four onsets fit some source, because a source has four parameters. So more than four must fit.</summary>
    public const double LeastScore = 4.5;

    // A clear candidate has this score, and this share of what all readings up to its last arrival could give.
    private const double ClearScore = 2 * LeastScore;
    private const double ClearShare = 0.8;

    // The search uses the nearest stations only, which keeps its cost the same in a network of any size.
    private const int MostStations = 24;

    private readonly ConditionalWeakTable<Reading, Search> _searches = [];

    /// <summary>The candidate of the reading at an index, or null. It must be a first onset at a station with coordinates.</summary>
    public Candidate? At(List<Reading> readings, int index, HashSet<Reading> taken)
    {
        var seed = readings[index];
        var nearby = Nearby(readings, index, taken);
        if (nearby.Count < LeastScore)
        {
            return null;
        }

        if (_searches.TryGetValue(seed, out var search) && search.Readings.SequenceEqual(nearby))
        {
            return search.Candidate;
        }

        var candidate = Find(seed, nearby);
        _searches.AddOrUpdate(seed, new Search(nearby, candidate));
        return candidate;
    }

    private Candidate? Find(Reading seed, List<Reading> nearby)
    {
        var layout = new Layout(nearby, seed, geometry);
        if (SourceSearch.Find(layout.Receivers, LeastScore) is not var (source, score))
        {
            return null;
        }

        var arrivals = OnsetScore.Arrivals(layout.Receivers, source);
        long lastArrival = arrivals.Max(arrival => layout.ReadingOf(arrival.Onset).Time);
        bool isClear = score >= ClearScore && score >= ClearShare * nearby.Count(reading => reading.Time <= lastArrival);
        return new Candidate(seed, source, score, lastArrival, isClear);
    }

    /// <summary>The seed, and the free readings that follow it at the nearest stations.</summary>
    private List<Reading> Nearby(List<Reading> readings, int index, HashSet<Reading> taken)
    {
        var seed = readings[index];
        var around = geometry.Around(seed.Event.Site!);
        var following = new List<Reading>();
        var distances = new Dictionary<string, double> { [seed.Event.Station] = -1 };
        for (; index < readings.Count && readings[index].Time <= seed.Time + around.Window; index++)
        {
            var reading = readings[index];
            if (reading.Event.Site is { } site && !taken.Contains(reading))
            {
                following.Add(reading);
                distances.TryAdd(reading.Event.Station, around.Plane.DistanceKm(site.Latitude, site.Longitude));
            }
        }

        var neighbours = distances.Where(station => station.Value <= around.RadiusKm).OrderBy(station => station.Value);
        var nearest = neighbours.Take(MostStations).Select(station => station.Key).ToHashSet();
        return following.FindAll(reading => nearest.Contains(reading.Event.Station));
    }

    private sealed record Search(List<Reading> Readings, Candidate? Candidate);
}
