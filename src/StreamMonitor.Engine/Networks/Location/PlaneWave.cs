namespace StreamMonitor.Engine.Networks.Location;

/// <summary>A wave with a straight front.</summary>
/// <param name="Seconds">When it passes the centre of the map.</param>
/// <param name="EastSlowness">In s/km.</param>
/// <param name="NorthSlowness">In s/km.</param>
internal sealed record PlaneWave(double Seconds, double EastSlowness, double NorthSlowness)
{
    // No wave that runs along the crust or the top of the mantle is this fast, in km/s.
    private const double LeastSteepSpeed = 9;

    /// <summary>Whether it crosses so fast that it must come up steeply from below.</summary>
    public bool IsSteep => double.Hypot(EastSlowness, NorthSlowness) < 1 / LeastSteepSpeed;

    /// <summary>Least squares. A small ridge gives receivers that stand in a line no slowness across it.</summary>
    public static PlaneWave Fit(IReadOnlyList<Arrival> arrivals)
    {
        const double Ridge = 1e-6;
        double meanEast = arrivals.Average(arrival => arrival.Receiver.East);
        double meanNorth = arrivals.Average(arrival => arrival.Receiver.North);
        double meanSeconds = arrivals.Average(arrival => arrival.Onset.Seconds);

        double xx = Ridge;
        double yy = Ridge;
        double xy = 0;
        double xt = 0;
        double yt = 0;
        foreach (var arrival in arrivals)
        {
            double x = arrival.Receiver.East - meanEast;
            double y = arrival.Receiver.North - meanNorth;
            double t = arrival.Onset.Seconds - meanSeconds;
            xx += x * x;
            yy += y * y;
            xy += x * y;
            xt += x * t;
            yt += y * t;
        }

        double determinant = (xx * yy) - (xy * xy);
        double east = ((xt * yy) - (yt * xy)) / determinant;
        double north = ((yt * xx) - (xt * xy)) / determinant;
        return new PlaneWave(meanSeconds - (east * meanEast) - (north * meanNorth), east, north);
    }

    public double SecondsAt(Receiver receiver) => Seconds + (EastSlowness * receiver.East) + (NorthSlowness * receiver.North);

    public double Residual(Receiver receiver, Onset onset) => onset.Seconds - SecondsAt(receiver);
}
