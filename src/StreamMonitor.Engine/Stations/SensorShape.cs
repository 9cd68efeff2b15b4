using System.Numerics;

namespace StreamMonitor.Engine.Stations;

/// <summary>
/// A sensor's response to ground displacement in the band of local earthquakes: Gain · s^Power / Π (s − corner), in counts per metre.
/// The power is 0 for a displacement sensor, 1 for a broadband seismometer, 2 for an accelerometer, and 3 for a geophone with its
/// two corners. It is read from the poles and zeros, because metadata may describe any of these sensors in any of the three units.
/// </summary>
internal sealed record SensorShape(double Gain, int Power, IReadOnlyList<Complex> Corners)
{
    private const int GeophonePower = 3;

    // In radians per second. Within the band, a pole or a zero below this acts like one at the origin.
    private const double BandStart = 2 * Math.PI * 0.2;

    // In radians per second. The stiffest usual geophones have their corner at 15 Hz, and accelerometers have theirs from 50 Hz on.
    private const double HighestCorner = 2 * Math.PI * 20;

    /// <summary>Null if the sensor does not measure ground motion, or its sensitivity does not fix its gain.</summary>
    public static SensorShape? Of(Response response)
    {
        int unitPower = Array.IndexOf([Response.Displacement, Response.Velocity, Response.Acceleration], response.Unit);
        if (unitPower < 0)
        {
            return null;
        }

        List<Complex> lowZeros = [.. response.Zeros.Where(zero => zero.Magnitude < BandStart)];
        var poles = response.Poles.Where(pole => pole.Magnitude < HighestCorner).OrderBy(pole => pole.Magnitude).ToList();
        int lowPoles = Math.Max(poles.Count(pole => pole.Magnitude < BandStart), unitPower + lowZeros.Count - GeophonePower);
        if (lowPoles > lowZeros.Count || lowPoles > poles.Count)
        {
            // These poles and zeros describe no known sensor, so the sensitivity is taken to hold throughout the band.
            return new SensorShape(response.Sensitivity, unitPower, []);
        }

        int power = unitPower + lowZeros.Count - lowPoles;
        bool mayHaveCorners = power > Math.Max(1, unitPower);
        List<Complex> corners = mayHaveCorners ? [.. poles.Skip(lowPoles).Take(power - 1)] : [];
        if (response.FrequencyHz == 0)
        {
            bool isFlatInItsUnit = power - corners.Count == unitPower;
            return isFlatInItsUnit ? new SensorShape(response.Sensitivity, power, corners) : null;
        }

        var s = new Complex(0, 2 * Math.PI * response.FrequencyHz);
        double shape = Distances(s, lowZeros) / Distances(s, poles.Take(lowPoles)) / Distances(s, corners);
        double gain = response.Sensitivity / shape;
        return double.IsNormal(gain) ? new SensorShape(gain, power, corners) : null;
    }

    /// <summary>Π |s − root|.</summary>
    private static double Distances(Complex s, IEnumerable<Complex> roots) =>
        roots.Aggregate(1.0, (product, root) => product * (s - root).Magnitude);
}
