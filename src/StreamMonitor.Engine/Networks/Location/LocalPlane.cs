namespace StreamMonitor.Engine.Networks.Location;

/// <summary>
/// A map in kilometres east and north of a centre. It is the azimuthal equidistant projection of a sphere, so distances and directions
/// from the centre are true, also at a pole and across the date line.
/// </summary>
internal sealed class LocalPlane(double latitude, double longitude)
{
    private const double EarthRadiusKm = 6371;

    private readonly (double Sin, double Cos) _latitude = Math.SinCos(double.DegreesToRadians(latitude));

    public (double East, double North) Project(double otherLatitude, double otherLongitude)
    {
        var other = Math.SinCos(double.DegreesToRadians(otherLatitude));
        var turn = Math.SinCos(double.DegreesToRadians(otherLongitude - longitude));
        double east = other.Cos * turn.Sin;
        double north = (_latitude.Cos * other.Sin) - (_latitude.Sin * other.Cos * turn.Cos);
        double up = (_latitude.Sin * other.Sin) + (_latitude.Cos * other.Cos * turn.Cos);

        double sine = Math.Sqrt((east * east) + (north * north));
        double distance = EarthRadiusKm * Math.Atan2(sine, up);
        return sine > 0 ? (distance * east / sine, distance * north / sine) : (0, distance);
    }

    public (double Latitude, double Longitude) Unproject(double east, double north)
    {
        var arc = Math.SinCos(double.Hypot(east, north) / EarthRadiusKm);
        var bearing = Math.SinCos(Math.Atan2(east, north));
        double polar = (_latitude.Sin * arc.Cos) + (_latitude.Cos * arc.Sin * bearing.Cos);
        double outward = (_latitude.Cos * arc.Cos) - (_latitude.Sin * arc.Sin * bearing.Cos);
        double eastward = arc.Sin * bearing.Sin;

        double otherLatitude = double.RadiansToDegrees(Math.Atan2(polar, double.Hypot(outward, eastward)));
        double otherLongitude = longitude + double.RadiansToDegrees(Math.Atan2(eastward, outward));
        return (otherLatitude, Math.IEEERemainder(otherLongitude, 360));
    }

    public double DistanceKm(double otherLatitude, double otherLongitude)
    {
        var (east, north) = Project(otherLatitude, otherLongitude);
        return Math.Sqrt((east * east) + (north * north));
    }
}
