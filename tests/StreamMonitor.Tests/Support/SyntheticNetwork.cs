using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Waveforms;
using StationSite = StreamMonitor.Engine.Stations.Site;

namespace StreamMonitor.Tests.Support;

/// <summary>A synthetic earthquake, in kilometres from the middle of a <see cref="SyntheticNetwork"/>.</summary>
internal sealed record Shock(double Seconds, double East, double North, double Depth, double Magnitude = 2);

/// <summary>
/// Stations on the equator over a uniform crust, and the changes that their events would make. The travel times are those of straight
/// rays, so they owe nothing to the product's tables.
/// </summary>
internal sealed class SyntheticNetwork
{
    public const double Vp = 6.0;
    public const double Vs = 3.5;
    public const double KmPerDegree = 6371 * Math.PI / 180;

    /// <summary>2025-01-01T00:00:00Z.</summary>
    private const long Start = 1_735_689_600 * DataTime.Second;

    private readonly Random _random;

    /// <summary>Scatters the stations around the points of a square grid.</summary>
    public SyntheticNetwork(int stations, double spacingKm = 10, int seed = 1)
    {
        _random = new Random(seed);
        int side = (int)Math.Ceiling(Math.Sqrt(stations));
        double Degrees(int place) => (place - (side / 2.0) + _random.NextDouble()) * spacingKm / KmPerDegree;
        Sites = [.. Enumerable.Range(0, stations).Select(i => new StationSite($"XX.S{i}", Degrees(i / side), Degrees(i % side), 0))];
    }

    public static VelocityModel Crust { get; } = new([new Layer(0, Vp, Vs)]);

    public IReadOnlyList<StationSite> Sites { get; }

    public static long Time(double seconds) => Start + (long)Math.Round(seconds * DataTime.Second);

    public static double DistanceKm(StationSite site, Shock shock) =>
        double.Hypot(double.Hypot((site.Longitude * KmPerDegree) - shock.East, (site.Latitude * KmPerDegree) - shock.North), shock.Depth);

    /// <summary>The two changes of a channel's event.</summary>
    public static Alarm[] Event(string stream, double seconds, double lasts = 3)
    {
        var raised = new Alarm
        {
            Kind = AlarmKind.Event,
            State = AlarmState.Raised,
            Stream = stream,
            Onset = Time(seconds),
            Time = Time(seconds + 0.2),
            Statistic = 100,
            Threshold = 100,
            Summary = "",
        };
        return [raised, raised with { State = AlarmState.Cleared, Time = Time(seconds + lasts) }];
    }

    /// <summary>The changes of each station's sensor: raised at P, updated with S and its amplitude, and cleared.</summary>
    public List<Alarm> Record(Shock shock, double errorSeconds = 0.05)
    {
        var changes = new List<Alarm>();
        foreach (var site in Sites)
        {
            double r = DistanceKm(site, shock);
            double p = shock.Seconds + (r / Vp) + (errorSeconds * ((2 * _random.NextDouble()) - 1));
            double s = shock.Seconds + (r / Vs) + (errorSeconds * ((2 * _random.NextDouble()) - 1));
            var raised = Event($"{site.Station}..HH", p)[0] with { Components = "ENZ" };
            var updated = raised with
            {
                State = AlarmState.Updated,
                Time = Time(s + 1.5),
                SOnset = Time(s),
                WoodAndersonNanometres = Math.Pow(10, shock.Magnitude + 2.09 - (0.00189 * r)) / Math.Pow(r, 1.11),
            };
            changes.AddRange(raised, updated, updated with { State = AlarmState.Cleared, Time = Time(s + 4) });
        }

        return changes;
    }

    /// <summary>Events at random times, which only just reach their threshold.</summary>
    public List<Alarm> Noise(double perDay, double seconds)
    {
        var changes = new List<Alarm>();
        foreach (var site in Sites)
        {
            double Pause() => -Math.Log(1 - _random.NextDouble()) * 86_400 / perDay;
            for (double onset = Pause(); onset < seconds; onset += Pause())
            {
                changes.AddRange(Event($"{site.Station}..HH", onset).Select(change => change with { Components = "ENZ" }));
            }
        }

        return changes;
    }
}
