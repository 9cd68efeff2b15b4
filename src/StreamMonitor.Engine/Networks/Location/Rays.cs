using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks.Location;

/// <summary>The rays of one phase between two depths in flat layers: the direct one, and the head waves along deeper layers.</summary>
internal sealed class Rays
{
    // The S picker finds the strong wave in the crust, and not the weak one that runs ahead of it through the mantle.
    private const double LeastMantleVp = 7.5;

    private const int MostNewtonSteps = 50;
    private const double ToleranceKm = 1e-4;

    private readonly List<Leg> _direct;
    private readonly double _fastest;
    private readonly List<HeadWave> _headWaves = [];

    /// <param name="model">The layers.</param>
    /// <param name="phase">Chooses the layers' speed.</param>
    /// <param name="sourceKm">The depth of the source below sea level.</param>
    /// <param name="stationKm">The depth of the station, which is negative above sea level.</param>
    public Rays(VelocityModel model, Phase phase, double sourceKm, double stationKm)
    {
        double upper = Math.Min(sourceKm, stationKm);
        double lower = Math.Max(sourceKm, stationKm);
        _direct = Legs(model, phase, upper, lower);

        // Between equal depths the ray crosses no layer, and runs along the one that holds both.
        var holding = model.Layers.LastOrDefault(layer => layer.TopKm <= lower) ?? model.Layers[0];
        _fastest = _direct.Count > 0 ? _direct.Max(leg => leg.Speed) : SpeedOf(holding, phase);

        foreach (var layer in model.Layers.Skip(1))
        {
            bool isSInMantle = phase == Phase.S && layer.Vp > LeastMantleVp;
            if (layer.TopKm >= lower && !isSInMantle)
            {
                List<Leg> legs = [.. Legs(model, phase, upper, layer.TopKm), .. Legs(model, phase, lower, layer.TopKm)];
                AddHeadWave(legs, SpeedOf(layer, phase));
            }
        }
    }

    /// <summary>The time of the earliest ray over a horizontal distance.</summary>
    public double Seconds(double distanceKm)
    {
        double earliest = DirectSeconds(distanceKm);
        foreach (var wave in _headWaves)
        {
            if (distanceKm >= wave.CriticalKm)
            {
                earliest = Math.Min(earliest, wave.DelaySeconds + (distanceKm / wave.Speed));
            }
        }

        return earliest;
    }

    private static double SpeedOf(Layer layer, Phase phase) => phase == Phase.P ? layer.Vp : layer.Vs;

    private static List<Leg> Legs(VelocityModel model, Phase phase, double upperKm, double lowerKm)
    {
        var legs = new List<Leg>();
        var layers = model.Layers;
        for (int i = 0; i < layers.Count; i++)
        {
            double top = i == 0 ? upperKm : Math.Max(upperKm, layers[i].TopKm);
            double bottom = i == layers.Count - 1 ? lowerKm : Math.Min(lowerKm, layers[i + 1].TopKm);
            if (bottom > top)
            {
                legs.Add(new Leg(bottom - top, SpeedOf(layers[i], phase)));
            }
        }

        return legs;
    }

    /// <summary>With c = √(1 − v²/speed²) in each leg, the wave is delayed by Σ d c / v, and begins at Σ d v / (speed c).</summary>
    private void AddHeadWave(List<Leg> legs, double speed)
    {
        if (legs.Exists(leg => leg.Speed >= speed))
        {
            return;
        }

        double delay = 0;
        double critical = 0;
        foreach (var leg in legs)
        {
            double sine = leg.Speed / speed;
            double cosine = Math.Sqrt(1 - (sine * sine));
            delay += leg.ThicknessKm * cosine / leg.Speed;
            critical += leg.ThicknessKm * sine / cosine;
        }

        _headWaves.Add(new HeadWave(speed, delay, critical));
    }

    /// <summary>
    /// Let u be the tangent of the ray's angle in the fastest layer, and r = v / fastest. The ray covers Σ d r u / √(1 + (1 − r²) u²).
    /// That is concave in u, so Newton's method rises from 0 to the solution without overshooting it.
    /// </summary>
    private double DirectSeconds(double distanceKm)
    {
        if (_direct.Count == 0)
        {
            return distanceKm / _fastest;
        }

        double tangent = 0;
        for (int step = 0; step < MostNewtonSteps; step++)
        {
            double covered = 0;
            double slope = 0;
            foreach (var leg in _direct)
            {
                double ratio = leg.Speed / _fastest;
                double root = Math.Sqrt(1 + ((1 - (ratio * ratio)) * tangent * tangent));
                covered += leg.ThicknessKm * ratio * tangent / root;
                slope += leg.ThicknessKm * ratio / (root * root * root);
            }

            if (distanceKm - covered < ToleranceKm)
            {
                break;
            }

            tangent += (distanceKm - covered) / slope;
        }

        double slowness = tangent / Math.Sqrt(1 + (tangent * tangent)) / _fastest;
        double seconds = slowness * distanceKm;
        foreach (var leg in _direct)
        {
            seconds += leg.ThicknessKm * Math.Sqrt(Math.Max(0, (1 / (leg.Speed * leg.Speed)) - (slowness * slowness)));
        }

        return seconds;
    }

    private readonly record struct Leg(double ThicknessKm, double Speed);

    private readonly record struct HeadWave(double Speed, double DelaySeconds, double CriticalKm);
}
