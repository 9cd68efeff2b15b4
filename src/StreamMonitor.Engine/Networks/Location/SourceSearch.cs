namespace StreamMonitor.Engine.Networks.Location;

/// <summary>
/// Finds the source that explains most onsets, given one that it must explain. A coarse grid covers the receivers and a margin, and its
/// best cells are halved again and again. The cost therefore hardly grows with the size of the region.
/// </summary>
internal static class SourceSearch
{
    private const int CellsAcross = 10;
    private const int CellsDown = 4;
    private const int CellsKept = 32;

    // Crossing such a cell takes a wave less time than a pick may be off by.
    private const double FinestCellKm = 1;

    // Further outside its receivers, a source is poorly placed, and can explain almost any onsets.
    private const double MarginShare = 0.3;
    private const double LeastMarginKm = 10;

    // The arrivals are chosen and the source is fitted to them so many times.
    private const int Rounds = 3;

    /// <summary>The best source, or null if none reaches the least score.</summary>
    /// <param name="receivers">The first onset of the first receiver is the seed, which fixes the origin time at every point.</param>
    /// <param name="leastScore">See <see cref="OnsetScore"/>.</param>
    public static (Hypocentre Source, double Score)? Find(IReadOnlyList<Receiver> receivers, double leastScore)
    {
        var (centres, widthKm) = CoarseGrid(receivers);
        double heightKm = TravelTable.CrustKm / CellsDown;
        while (true)
        {
            double slackKm = Math.Max(widthKm, heightKm) / 2;
            var scored = centres.Select(centre => Seeded(receivers, centre, slackKm));
            var best = scored.OrderByDescending(cell => cell.Score).Take(CellsKept).ToList();
            if (best[0].Score < leastScore)
            {
                return null;
            }

            if (widthKm <= FinestCellKm)
            {
                return Refine(receivers, best[0].Source, slackKm, leastScore);
            }

            // A cell that is much wider than high is only split sideways.
            bool splitsDepth = widthKm <= 2 * heightKm;
            widthKm /= 2;
            heightKm /= splitsDepth ? 2 : 1;
            centres = Split(best.Select(cell => cell.Source.Point), widthKm, splitsDepth ? [-heightKm / 2, heightKm / 2] : [0]);
        }
    }

    private static (List<Point> Centres, double WidthKm) CoarseGrid(IReadOnlyList<Receiver> receivers)
    {
        double west = receivers.Min(receiver => receiver.East);
        double east = receivers.Max(receiver => receiver.East);
        double south = receivers.Min(receiver => receiver.North);
        double north = receivers.Max(receiver => receiver.North);
        double span = Math.Max(east - west, north - south);
        double widthKm = (span + (2 * Math.Max(LeastMarginKm, MarginShare * span))) / CellsAcross;

        var centres = new List<Point>();
        for (int column = 0; column < CellsAcross; column++)
        {
            double centreEast = ((west + east) / 2) + ((column - ((CellsAcross - 1) / 2.0)) * widthKm);
            for (int row = 0; row < CellsAcross; row++)
            {
                double centreNorth = ((south + north) / 2) + ((row - ((CellsAcross - 1) / 2.0)) * widthKm);
                for (int level = 0; level < CellsDown; level++)
                {
                    centres.Add(new Point(centreEast, centreNorth, (level + 0.5) * TravelTable.CrustKm / CellsDown));
                }
            }
        }

        return (centres, widthKm);
    }

    private static List<Point> Split(IEnumerable<Point> centres, double newWidthKm, double[] depthSteps)
    {
        double step = newWidthKm / 2;
        var parts = new List<Point>();
        foreach (var (east, north, depth) in centres)
        {
            foreach (double down in depthSteps)
            {
                parts.Add(new Point(east - step, north - step, depth + down));
                parts.Add(new Point(east - step, north + step, depth + down));
                parts.Add(new Point(east + step, north - step, depth + down));
                parts.Add(new Point(east + step, north + step, depth + down));
            }
        }

        return parts;
    }

    /// <summary>The better of the two sources at a point that have the seed as their P and as their S.</summary>
    private static (Hypocentre Source, double Score) Seeded(IReadOnlyList<Receiver> receivers, Point point, double slackKm)
    {
        double seed = receivers[0].Onsets[0].Seconds;
        var travel = receivers[0].TravelSeconds(point);
        var asP = new Hypocentre(point, seed - travel.P);
        var asS = new Hypocentre(point, seed - travel.S);
        double scoreAsP = OnsetScore.Of(receivers, asP, slackKm);
        double scoreAsS = OnsetScore.Of(receivers, asS, slackKm);
        return scoreAsP >= scoreAsS ? (asP, scoreAsP) : (asS, scoreAsS);
    }

    private static (Hypocentre Source, double Score)? Refine(
        IReadOnlyList<Receiver> receivers, Hypocentre source, double slackKm, double leastScore)
    {
        List<Arrival> fitted = [];
        for (int round = 0; round < Rounds; round++)
        {
            var arrivals = OnsetScore.Arrivals(receivers, source, round == 0 ? slackKm : 0);
            if (arrivals.Count < leastScore || arrivals.SequenceEqual(fitted))
            {
                break;
            }

            source = SourceFit.Of(arrivals, source.Point);
            fitted = arrivals;
        }

        double score = OnsetScore.Of(receivers, source);
        return score >= leastScore ? (source, score) : null;
    }
}
