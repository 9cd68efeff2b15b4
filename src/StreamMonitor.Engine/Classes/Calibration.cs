using StreamMonitor.TimeSeries.Discriminant;

namespace StreamMonitor.Engine.Classes;

/// <summary>What held-out records showed the scores to be worth.</summary>
/// <param name="Slope">Probabilities go as exp(slope · evidence).</param>
/// <param name="Limit">Data that lies further than this from every class is unknown.</param>
internal sealed record Calibration(double Slope, double Limit)
{
    public Opinion Judge(ClassScores scores)
    {
        int leader = Array.IndexOf(scores.Evidence, scores.Evidence.Max());
        return new Opinion(leader, Temperature.Probabilities(scores.Evidence, Slope), scores.Distances.Min() > Limit);
    }
}

/// <summary>The likeliest class, the probability of each given that it is one of them, and whether it is like none.</summary>
internal sealed record Opinion(int Leader, double[] Probabilities, bool IsUnknown)
{
    /// <summary>A class is named from this probability on.</summary>
    public const double Certainty = 0.95;

    public double Probability => Probabilities[Leader];

    /// <summary>An opinion of which only the leader is known. The other classes share the rest of the probability equally.</summary>
    public static Opinion OfLeader(int leader, double probability, int classes)
    {
        double[] probabilities = new double[classes];
        Array.Fill(probabilities, (1 - probability) / (classes - 1));
        probabilities[leader] = probability;
        return new Opinion(leader, probabilities, IsUnknown: false);
    }

    /// <summary>The index of the class; one past the last for unknown; null if undecided.</summary>
    public int? Answer(double certainty = Certainty) => IsUnknown ? Probabilities.Length : Probability >= certainty ? Leader : null;
}
