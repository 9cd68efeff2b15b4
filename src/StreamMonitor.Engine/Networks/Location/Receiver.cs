using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Networks.Location;

/// <summary>A point beneath a <see cref="LocalPlane"/>, in kilometres.</summary>
internal readonly record struct Point(double East, double North, double Depth);

/// <summary>A source, and its origin time on the clock of the onsets.</summary>
internal readonly record struct Hypocentre(Point Point, double Seconds);

/// <summary>An onset at a receiver.</summary>
/// <param name="Id">The caller's number for it.</param>
/// <param name="Seconds">Its time after a reference that the caller chooses.</param>
/// <param name="IsS">Whether it was picked as an S wave. Otherwise it is a first onset, which can be either phase.</param>
internal readonly record struct Onset(int Id, double Seconds, bool IsS);

/// <summary>An onset that is taken for a phase of a source.</summary>
internal readonly record struct Arrival(Receiver Receiver, Onset Onset, Phase Phase);

/// <summary>A station on a <see cref="LocalPlane"/>, with its onsets.</summary>
internal sealed class Receiver(double east, double north, TravelTable table)
{
    public double East => east;

    public double North => north;

    public List<Onset> Onsets { get; } = [];

    /// <summary>The horizontal distance.</summary>
    public double DistanceKm(Point source)
    {
        double eastward = source.East - east;
        double northward = source.North - north;
        return Math.Sqrt((eastward * eastward) + (northward * northward));
    }

    public (double P, double S) TravelSeconds(Point source) => table.Seconds(DistanceKm(source), source.Depth);

    public double TravelSeconds(Point source, Phase phase)
    {
        var (p, s) = TravelSeconds(source);
        return phase == Phase.P ? p : s;
    }
}
