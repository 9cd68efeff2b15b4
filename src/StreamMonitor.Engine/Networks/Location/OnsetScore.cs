using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Networks.Location;

/// <summary>
/// How well a source explains onsets. One with residual r gains w (1 − r²/s²) if that is positive, where s is the tolerance for its
/// travel time. Each onset takes its better phase, and each receiver counts its best onset of each phase.
/// </summary>
internal static class OnsetScore
{
    // The tolerance covers the error of a pick, and an error of the layers' speeds.
    private const double PickErrorSeconds = 0.3;
    private const double SpeedError = 0.03;

    // A weak earthquake often triggers on its S wave alone. Such an onset counts for less than one that fits as P.
    private const double WeightOfFirstOnsetAsS = 0.7;

    // These turn the uncertainty of a source's place into one of time.
    private const double UsualVp = 6.0;
    private const double UsualVs = 3.5;

    /// <summary>The score of a source whose place is only known to within <paramref name="slackKm"/>.</summary>
    public static double Of(IReadOnlyList<Receiver> receivers, Hypocentre source, double slackKm = 0)
    {
        double score = 0;
        for (int i = 0; i < receivers.Count; i++)
        {
            var (p, s) = Best(receivers[i], source, slackKm);
            score += p.Gain + s.Gain;
        }

        return score;
    }

    /// <summary>The onsets that count for the score, in the order of the receivers.</summary>
    public static List<Arrival> Arrivals(IReadOnlyList<Receiver> receivers, Hypocentre source, double slackKm = 0)
    {
        var arrivals = new List<Arrival>();
        foreach (var receiver in receivers)
        {
            var (p, s) = Best(receiver, source, slackKm);
            if (p.Gain > 0)
            {
                arrivals.Add(new Arrival(receiver, receiver.Onsets[p.Index], Phase.P));
            }

            if (s.Gain > 0)
            {
                arrivals.Add(new Arrival(receiver, receiver.Onsets[s.Index], Phase.S));
            }
        }

        return arrivals;
    }

    public static double ToleranceSeconds(double travelSeconds) => PickErrorSeconds + (SpeedError * travelSeconds);

    private static (Choice P, Choice S) Best(Receiver receiver, Hypocentre source, double slackKm)
    {
        var travel = receiver.TravelSeconds(source.Point);
        double toleranceP = ToleranceSeconds(travel.P) + (slackKm / UsualVp);
        double toleranceS = ToleranceSeconds(travel.S) + (slackKm / UsualVs);

        Choice p = default;
        Choice s = default;
        for (int i = 0; i < receiver.Onsets.Count; i++)
        {
            var onset = receiver.Onsets[i];
            double taken = onset.Seconds - source.Seconds;
            double asP = onset.IsS ? 0 : Gain(taken - travel.P, toleranceP);
            double asS = Gain(taken - travel.S, toleranceS) * (onset.IsS ? 1 : WeightOfFirstOnsetAsS);
            if (asP >= asS && asP > p.Gain)
            {
                p = new Choice(i, asP);
            }
            else if (asS > asP && asS > s.Gain)
            {
                s = new Choice(i, asS);
            }
        }

        return (p, s);
    }

    private static double Gain(double residual, double tolerance)
    {
        double share = residual / tolerance;
        return 1 - (share * share);
    }

    private readonly record struct Choice(int Index, double Gain);
}
