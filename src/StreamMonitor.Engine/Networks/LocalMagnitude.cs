using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks.Location;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Networks;

/// <summary>
/// ML = log10 A + 1.11 log10 R + 0.00189 R − 2.09, the IASPEI standard. A is the largest swing in nanometres of a Wood-Anderson
/// seismometer of gain 1, and R the distance to the hypocentre in km. A network's is the median of its stations'.
/// </summary>
internal static class LocalMagnitude
{
    // The largest swing is expected until S − P after the S wave, and for this long at least.
    private const double LeastSecondsAfterS = 5;

    // The formula has no meaning closer to the source.
    private const double LeastDistanceKm = 1;

    /// <summary>Null if no station has measured the S wave.</summary>
    public static double? Of(Group group, VelocityModel velocities)
    {
        if (group.Origin is not { } origin)
        {
            return null;
        }

        var plane = new LocalPlane(origin.Latitude, origin.Longitude);
        var magnitudes = new List<double>();
        var measured = group.Events.Where(each => each.Site is not null && each.Latest.WoodAndersonNanometres > 0);
        foreach (var station in measured.GroupBy(each => each.Station))
        {
            var site = station.First().Site!;
            double distanceKm = plane.DistanceKm(site.Latitude, site.Longitude);
            var travel = TravelTable.For(velocities, site.ElevationMetres).Seconds(distanceKm, origin.DepthKm);
            var ofS = station.Select(each => each.Latest).Where(change => MeasuresS(change, origin, travel)).ToList();
            if (ofS.Count > 0)
            {
                magnitudes.Add(AtStation(Amplitude(ofS), double.Hypot(distanceKm, origin.DepthKm)));
            }
        }

        if (magnitudes.Count == 0)
        {
            return null;
        }

        magnitudes.Sort();
        return Math.Round((magnitudes[(magnitudes.Count - 1) / 2] + magnitudes[magnitudes.Count / 2]) / 2, 2);
    }

    private static double AtStation(double nanometres, double distanceKm)
    {
        double r = Math.Max(distanceKm, LeastDistanceKm);
        return Math.Log10(nanometres) + (1.11 * Math.Log10(r)) + (0.00189 * r) - 2.09;
    }

    /// <summary>Whether an event has lasted until the S wave, and its strongest wave is not that of a later earthquake.</summary>
    private static bool MeasuresS(Alarm change, Origin origin, (double P, double S) travel)
    {
        double heardUntil = DataTime.SecondsBetween(origin.Time, change.Time);
        double strongestBegins = DataTime.SecondsBetween(origin.Time, change.SOnset ?? change.Onset);
        return heardUntil >= travel.S && strongestBegins <= travel.S + Math.Max(LeastSecondsAfterS, travel.S - travel.P);
    }

    /// <summary>The mean over a station's sensors and horizontal channels. A vertical serves only where there is nothing else.</summary>
    private static double Amplitude(List<Alarm> events)
    {
        var horizontal = events.FindAll(change => change.Components is { } letters ? letters != "Z" : !change.Stream.EndsWith('Z'));
        var byStream = (horizontal.Count > 0 ? horizontal : events).GroupBy(change => change.Stream);
        return byStream.Average(ofStream => ofStream.Max(change => change.WoodAndersonNanometres!.Value));
    }
}
