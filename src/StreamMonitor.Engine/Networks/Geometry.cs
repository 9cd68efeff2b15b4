using StreamMonitor.Engine.Networks.Location;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks;

/// <summary>The surroundings of a station, within which an earthquake that reaches it first is looked for.</summary>
/// <param name="Plane">A map with the station at its centre.</param>
/// <param name="RadiusKm">Stations within this distance are its neighbours.</param>
/// <param name="Window">How long after an onset at the station the S wave may reach a neighbour, in nanoseconds.</param>
internal sealed record Neighbourhood(LocalPlane Plane, double RadiusKm, long Window);

/// <summary>The distances between stations, and the times that waves take over them.</summary>
internal sealed class Geometry
{
    // A neighbourhood holds this many stations, so that the chance onsets of a large network stay out of it.
    private const int Neighbours = 32;

    // Metadata may list far more stations than are monitored, so a neighbourhood is never smaller than this.
    private const double LeastRadiusKm = 100;

    // A source may lie outside the stations, so its waves travel further than those lie apart.
    private const double PathFactor = 1.3;
    private const double PathAllowanceKm = 10;

    private readonly IReadOnlyList<Site> _sites;
    private readonly VelocityModel _velocities;
    private readonly Dictionary<Site, Neighbourhood> _neighbourhoods = [];

    /// <param name="sites">At least one.</param>
    /// <param name="velocities">The layers beneath them.</param>
    public Geometry(IReadOnlyList<Site> sites, VelocityModel velocities)
    {
        _sites = sites;
        _velocities = velocities;

        // No two sites lie further apart than twice the largest distance from any one.
        Reach = CrossingTime(2 * DistancesFrom(sites[0]).Max());
    }

    /// <summary>How long after an earthquake's first onset its S wave may reach any station, in nanoseconds.</summary>
    public long Reach { get; }

    public Neighbourhood Around(Site site)
    {
        if (!_neighbourhoods.TryGetValue(site, out var neighbourhood))
        {
            double[] distances = [.. DistancesFrom(site).Order()];
            double radiusKm = Math.Max(LeastRadiusKm, distances[Math.Min(Neighbours, distances.Length - 1)]);
            radiusKm = Math.Min(radiusKm, TravelTable.FarthestKm);
            long window = CrossingTime(distances.LastOrDefault(distance => distance <= radiusKm));
            neighbourhood = new Neighbourhood(new LocalPlane(site.Latitude, site.Longitude), radiusKm, Math.Min(window, Reach));
            _neighbourhoods[site] = neighbourhood;
        }

        return neighbourhood;
    }

    public Receiver ReceiverAt(Site site, LocalPlane plane)
    {
        var (east, north) = plane.Project(site.Latitude, site.Longitude);
        return new Receiver(east, north, TravelTable.For(_velocities, site.ElevationMetres));
    }

    private IEnumerable<double> DistancesFrom(Site centre)
    {
        var plane = new LocalPlane(centre.Latitude, centre.Longitude);
        return _sites.Select(site => plane.DistanceKm(site.Latitude, site.Longitude));
    }

    private long CrossingTime(double distanceKm)
    {
        double pathKm = Math.Min((PathFactor * distanceKm) + PathAllowanceKm, TravelTable.FarthestKm);
        return TimeRange.Nanoseconds(TravelTable.For(_velocities, elevationMetres: 0).LongestSeconds(pathKm));
    }
}
