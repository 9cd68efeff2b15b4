using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Networks.Location;

/// <summary>The wave of a distant earthquake. It comes up steeply, so it crosses a network faster than any wave in the crust.</summary>
/// <param name="Seconds">When it passes the centre of the map.</param>
/// <param name="EastSlowness">In s/km.</param>
/// <param name="NorthSlowness">In s/km.</param>
internal sealed record PlaneWave(double Seconds, double EastSlowness, double NorthSlowness)
{
    // The fewest P arrivals with which a source can be found without any S.
    private const int LeastArrivals = 5;

    // A local earthquake shows S waves. With more than one for this many P, it is taken to be local.
    private const int ArrivalsOfPForEachS = 4;

    private const double LeastSpeed = 9;

    // A source has one parameter more than a plane, and chose the arrivals. A plane that is this much worse fits as well.
    private const double RmsAllowanceSeconds = 0.1;

    private const double LeastToleranceSeconds = 2;

    /// <summary>
    /// The onset of the plane wave at each receiver that has one, or null unless such a wave explains the arrivals as well as the source.
    /// </summary>
    public static List<Arrival>? Explain(IReadOnlyList<Receiver> receivers, List<Arrival> arrivals, Hypocentre source)
    {
        var ofP = arrivals.FindAll(arrival => arrival.Phase == Phase.P);
        int countOfS = arrivals.Count - ofP.Count;
        if (ofP.Count < LeastArrivals || countOfS * ArrivalsOfPForEachS > ofP.Count)
        {
            return null;
        }

        var wave = Fit(ofP);
        var misfits = ofP.ConvertAll(wave.Misfit);
        double rms = Math.Sqrt(misfits.Average(misfit => misfit * misfit));
        bool isSteep = double.Hypot(wave.EastSlowness, wave.NorthSlowness) < 1 / LeastSpeed;
        if (!isSteep || rms > SourceFit.RmsSeconds(ofP, source) + RmsAllowanceSeconds)
        {
            return null;
        }

        double tolerance = Math.Max(LeastToleranceSeconds, misfits.Max());
        var explained = new List<Arrival>();
        foreach (var receiver in receivers)
        {
            var firstOnsets = receiver.Onsets.Where(onset => !onset.IsS).Select(onset => new Arrival(receiver, onset, Phase.P));
            explained.AddRange(firstOnsets.Where(arrival => wave.Misfit(arrival) <= tolerance).Take(1));
        }

        return explained;
    }

    /// <summary>Least squares. A small ridge gives receivers that stand in a line no slowness across it.</summary>
    private static PlaneWave Fit(List<Arrival> arrivals)
    {
        const double Ridge = 1e-6;
        double meanEast = arrivals.Average(arrival => arrival.Receiver.East);
        double meanNorth = arrivals.Average(arrival => arrival.Receiver.North);
        double meanSeconds = arrivals.Average(arrival => arrival.Onset.Seconds);
        var centred = arrivals.ConvertAll(arrival =>
            (X: arrival.Receiver.East - meanEast, Y: arrival.Receiver.North - meanNorth, T: arrival.Onset.Seconds - meanSeconds));

        double xx = Ridge + centred.Sum(each => each.X * each.X);
        double yy = Ridge + centred.Sum(each => each.Y * each.Y);
        double xy = centred.Sum(each => each.X * each.Y);
        double xt = centred.Sum(each => each.X * each.T);
        double yt = centred.Sum(each => each.Y * each.T);
        double determinant = (xx * yy) - (xy * xy);
        double east = ((xt * yy) - (yt * xy)) / determinant;
        double north = ((yt * xx) - (xt * xy)) / determinant;
        return new PlaneWave(meanSeconds - (east * meanEast) - (north * meanNorth), east, north);
    }

    private double Misfit(Arrival arrival) =>
        Math.Abs(arrival.Onset.Seconds - Seconds - (EastSlowness * arrival.Receiver.East) - (NorthSlowness * arrival.Receiver.North));
}
