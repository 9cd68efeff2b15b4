using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Networks.Location;

/// <summary>
/// Keeps the wave of a distant earthquake from being located nearby. Such a wave is plane and steep, and some source can always be fitted
/// to a part of its onsets. So the best steep plane through those onsets is a rival, and the source must show more than that does.
/// </summary>
internal static class DistantGuard
{
    // Any three onsets lie on a plane, and a fourth can do so by chance.
    private const int LeastStations = 5;

    // The planes that are tried go through any three of so many of the source's onsets.
    private const int MostAnchors = 10;

    // A source is local if it has this many times the arrivals of the plane, as it does where half its stations show an S wave.
    private const double LocalArrivalRatio = 1.5;

    // Or if its one further parameter, the curvature of the front, has this F statistic. Picks are not trusted beyond the least error.
    private const double LocalCurvatureF = 10;
    private const double LeastErrorSeconds = 0.02;
    private const int SourceParameters = 4;

    // The onsets of a distant earthquake are emergent, so the alarm lists them even if they are this far off the plane.
    private const double ListedWithinSeconds = 2;

    /// <summary>The plane wave's onset at each receiver that has one. Null if the source is the better explanation.</summary>
    public static List<Arrival>? Challenge(IReadOnlyList<Receiver> receivers, List<Arrival> arrivals, Hypocentre source)
    {
        // The plane gets the same tolerance as the source has had.
        double[] tolerances = [.. receivers.Select(receiver => OnsetScore.ToleranceSeconds(receiver.TravelSeconds(source.Point).P))];
        if (SteepPlanes(arrivals).MaxBy(plane => OnsetsOf(plane, receivers, tolerances).Count()) is not { } rough)
        {
            return null;
        }

        List<Arrival> onPlane = [.. OnsetsOf(rough, receivers, tolerances)];
        if (onPlane.Count < LeastStations || IsLocal(arrivals, source, onPlane.Count))
        {
            return null;
        }

        double[] wider = [.. tolerances.Select(tolerance => Math.Max(tolerance, ListedWithinSeconds))];
        var ofFitted = OnsetsOf(PlaneWave.Fit(onPlane), receivers, wider);
        return [.. ofFitted.UnionBy(onPlane, arrival => arrival.Receiver)];
    }

    private static IEnumerable<PlaneWave> SteepPlanes(List<Arrival> arrivals)
    {
        var firstOnsets = arrivals.Where(arrival => !arrival.Onset.IsS).DistinctBy(arrival => arrival.Receiver).ToList();
        int count = Math.Min(firstOnsets.Count, MostAnchors);
        Arrival Anchor(int place) => firstOnsets[place * firstOnsets.Count / count];
        return from i in Enumerable.Range(0, count)
               from j in Enumerable.Range(0, i)
               from k in Enumerable.Range(0, j)
               let plane = PlaneWave.Fit([Anchor(i), Anchor(j), Anchor(k)])
               where plane.IsSteep
               select plane;
    }

    /// <summary>At each receiver, the earliest first onset that lies within its tolerance of a plane.</summary>
    private static IEnumerable<Arrival> OnsetsOf(PlaneWave plane, IReadOnlyList<Receiver> receivers, double[] tolerances)
    {
        for (int i = 0; i < receivers.Count; i++)
        {
            foreach (var onset in receivers[i].Onsets)
            {
                if (!onset.IsS && Math.Abs(plane.Residual(receivers[i], onset)) <= tolerances[i])
                {
                    yield return new Arrival(receivers[i], onset, Phase.P);
                    break;
                }
            }
        }
    }

    private static bool IsLocal(List<Arrival> arrivals, Hypocentre source, int stationsOnPlane)
    {
        if (arrivals.Count >= LocalArrivalRatio * stationsOnPlane)
        {
            return true;
        }

        var ofP = arrivals.FindAll(arrival => arrival.Phase == Phase.P);
        if (ofP.Count < stationsOnPlane)
        {
            return false;
        }

        var plane = PlaneWave.Fit(ofP);
        double planeSquares = ofP.Sum(arrival => Math.Pow(plane.Residual(arrival.Receiver, arrival.Onset), 2));
        double sourceSquares = ofP.Sum(arrival => Math.Pow(SourceFit.Residual(arrival, source), 2));
        double variance = Math.Max(sourceSquares / (ofP.Count - SourceParameters), LeastErrorSeconds * LeastErrorSeconds);
        return !plane.IsSteep || planeSquares - sourceSquares > LocalCurvatureF * variance;
    }
}
