using StreamMonitor.TimeSeries.Discriminant;

namespace StreamMonitor.Engine.Classes;

/// <summary>
/// How the opinions of an event's stations add up. The pooled probability of a class goes as exp(m · mean of ln p) over the stations,
/// where n stations count as m = n / (1 + (n − 1) ρ) independent ones. That is the exact rule for Gaussian log-likelihood ratios
/// with the correlation ρ between any two. It leaves one station's opinion as it is, and ρ = 0 gives the product.
/// </summary>
/// <param name="Correlation">ρ, from 0 to 1.</param>
/// <param name="MostStations">The most that a training event had. More count as this many, since nothing shows what they add.</param>
internal sealed record Pooling(double Correlation, int MostStations)
{
    /// <summary>With fewer events that have several stations, the fitted correlation would be mostly chance.</summary>
    public const int LeastEvents = 10;

    // The correlation is fitted to a hundredth, which is finer than some hundreds of events can tell.
    private const int CorrelationSteps = 100;

    // Keeps the logarithm finite for a station that is certain.
    private const double LeastProbability = 1e-12;

    /// <summary>Takes the stations to be independent.</summary>
    public static Pooling Product { get; } = new(0, int.MaxValue);

    /// <summary>
    /// The opinion of an event's stations together. It is unknown if most stations are, and null if there are none.
    /// Only each station's leader and its probability count, because an alarm's record may have no more.
    /// </summary>
    /// <param name="stations">The opinion of each.</param>
    /// <param name="pooling">Null takes the mean of the probabilities.</param>
    public static Opinion? Pool(IReadOnlyList<Opinion> stations, Pooling? pooling)
    {
        var judged = stations.Where(station => !station.IsUnknown).ToList();
        bool isUnknown = stations.Count - judged.Count > judged.Count;
        var heard = (judged.Count > 0 ? judged : stations).Select(Coarsen).ToList();
        if (heard.Count == 0)
        {
            return null;
        }

        double[] probabilities = pooling is null || heard.Count == 1
            ? MeanOfEachClass(heard, probability => probability)
            : Temperature.Probabilities(MeanOfEachClass(heard, Logarithm), pooling.IndependentStations(heard.Count));
        return new Opinion(Array.IndexOf(probabilities, probabilities.Max()), probabilities, isUnknown);
    }

    /// <summary>
    /// The correlation with the least log loss on held-out events, with every class weighing the same. As in
    /// <see cref="Temperature.Fit"/>, the targets fall short of certainty. Null if too few events have several stations.
    /// </summary>
    public static Pooling? Fit(IEnumerable<(int Class, IEnumerable<Opinion> Stations)> heldOut)
    {
        var events = heldOut
            .Select(each => (each.Class, Stations: each.Stations.Where(station => !station.IsUnknown).ToList()))
            .Where(each => each.Stations.Count > 1)
            .ToList();
        var sizes = events.CountBy(each => each.Class).ToDictionary();
        if (events.Count < LeastEvents || sizes.Count < 2)
        {
            return null;
        }

        double doubt = 1.0 / (events.Count + 2);
        double Loss(Pooling pooling) => events.Sum(each =>
        {
            double[] probabilities = Pool(each.Stations, pooling)!.Probabilities;
            double rival = probabilities.Where((_, k) => k != each.Class).Max();
            return -double.Lerp(Logarithm(probabilities[each.Class]), Logarithm(rival), doubt) / sizes[each.Class];
        });

        // Of equal losses the first is taken, so the search starts at the most cautious.
        int mostStations = events.Max(each => each.Stations.Count);
        var correlations = Enumerable.Range(0, CorrelationSteps + 1).Reverse().Select(step => (double)step / CorrelationSteps);
        return correlations.Select(correlation => new Pooling(correlation, mostStations)).MinBy(Loss);
    }

    /// <summary>The natural logarithm of a probability, which stays finite at 0.</summary>
    public static double Logarithm(double probability) => Math.Log(Math.Max(probability, LeastProbability));

    public double IndependentStations(int stations)
    {
        int counted = Math.Min(stations, MostStations);
        return counted / (1 + ((counted - 1) * Correlation));
    }

    private static double[] Coarsen(Opinion station) =>
        Opinion.OfLeader(station.Leader, station.Probability, station.Probabilities.Length).Probabilities;

    /// <summary>The terms are sorted, so that not even the rounding depends on the order of the stations.</summary>
    private static double[] MeanOfEachClass(List<double[]> stations, Func<double, double> term) =>
        [.. stations[0].Select((_, k) => stations.Select(station => term(station[k])).Order().Average())];
}
