namespace StreamMonitor.Engine.Networks.Location;

/// <summary>
/// Fits a source to arrivals by minimising Σ √(r² + 0.1²) over their residuals r in seconds, with the origin time at the median.
/// A wrong pick therefore pulls no harder than a right one. It searches by steps, because travel times have kinks at the layers.
/// </summary>
internal static class SourceFit
{
    private const double SmoothingSeconds = 0.1;

    // Where the arrivals hardly tell the depth, it would run to the top or the bottom. So each kilometre from the usual depth of crustal
    // earthquakes costs this share of a pick's tolerance, which well-placed stations easily outweigh.
    private const double UsualDepthKm = 10;
    private const double CostPerKm = 0.03;

    // Without S − P times, a source beneath the crust cannot be told from a distant one.
    private const int LeastPairsForMantle = 3;

    private const double FirstStepKm = 2;
    private const double LastStepKm = 0.05;
    private const int MostSteps = 150;

    public static Hypocentre Of(IReadOnlyList<Arrival> arrivals, Point start)
    {
        var origins = new double[arrivals.Count];
        double tolerance = arrivals.Average(arrival => OnsetScore.ToleranceSeconds(arrival.Receiver.TravelSeconds(start, arrival.Phase)));
        (Hypocentre Source, double Misfit) Try(Point point)
        {
            var (source, misfit) = Evaluate(arrivals, point, origins);
            return (source, misfit + (CostPerKm * tolerance * Math.Abs(point.Depth - UsualDepthKm)));
        }

        int pairs = arrivals.Count - arrivals.DistinctBy(arrival => arrival.Receiver).Count();
        double deepestKm = pairs >= LeastPairsForMantle ? TravelTable.DeepestKm : TravelTable.CrustKm;
        var best = Try(start with { Depth = Math.Min(start.Depth, deepestKm) });
        double stepKm = FirstStepKm;
        for (int step = 0; step < MostSteps && stepKm >= LastStepKm; step++)
        {
            var centre = best.Source.Point;
            foreach (var point in Around(centre, stepKm, deepestKm))
            {
                var trial = Try(point);
                if (trial.Misfit < best.Misfit)
                {
                    best = trial;
                }
            }

            if (best.Source.Point == centre)
            {
                stepKm /= 2;
            }
        }

        return best.Source;
    }

    public static double Residual(Arrival arrival, Hypocentre source) =>
        arrival.Onset.Seconds - source.Seconds - arrival.Receiver.TravelSeconds(source.Point, arrival.Phase);

    public static double RmsSeconds(IEnumerable<Arrival> arrivals, Hypocentre source) =>
        Math.Sqrt(arrivals.Average(arrival => Math.Pow(Residual(arrival, source), 2)));

    private static IEnumerable<Point> Around(Point centre, double stepKm, double deepestKm)
    {
        for (int east = -1; east <= 1; east++)
        {
            for (int north = -1; north <= 1; north++)
            {
                for (int down = -1; down <= 1; down++)
                {
                    double depth = Math.Clamp(centre.Depth + (down * stepKm), 0, deepestKm);
                    yield return new Point(centre.East + (east * stepKm), centre.North + (north * stepKm), depth);
                }
            }
        }
    }

    /// <summary>Uses <paramref name="origins"/> as room for the origin time that each arrival asks for.</summary>
    private static (Hypocentre Source, double Misfit) Evaluate(IReadOnlyList<Arrival> arrivals, Point point, double[] origins)
    {
        for (int i = 0; i < origins.Length; i++)
        {
            origins[i] = Residual(arrivals[i], new Hypocentre(point, Seconds: 0));
        }

        Array.Sort(origins);
        double median = (origins[(origins.Length - 1) / 2] + origins[origins.Length / 2]) / 2;
        double misfit = 0;
        foreach (double origin in origins)
        {
            double residual = origin - median;
            misfit += Math.Sqrt((residual * residual) + (SmoothingSeconds * SmoothingSeconds));
        }

        return (new Hypocentre(point, median), misfit);
    }
}
