using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks.Location;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Tests.Engine.Networks;

public sealed class TravelTimeTests
{
    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(3.3, 0, 0)]
    [InlineData(0.4, 7.3, 1500)]
    [InlineData(42, 12.2, -800)]
    [InlineData(900, 30, 0)]
    public void Seconds_InAUniformCrust_AreThoseOfTheStraightRay(double distanceKm, double depthKm, double elevationMetres)
    {
        double pathKm = double.Hypot(distanceKm, depthKm + (elevationMetres / 1000));
        var (p, s) = TravelTable.For(SyntheticNetwork.Crust, elevationMetres).Seconds(distanceKm, depthKm);
        Assert.Equal(pathKm / SyntheticNetwork.Vp, p, 0.005);
        Assert.Equal(pathKm / SyntheticNetwork.Vs, s, 0.005);
    }

    [Fact]
    public void Seconds_FarAway_AreThoseOfTheHeadWaveForPAndOfTheCrustalWaveForS()
    {
        var (p, s) = TravelTable.For(VelocityModel.Usual, 0).Seconds(300, 10);
        Assert.Equal((300 / 8.0) + ((30 + 20) * Math.Sqrt((1 / 36.0) - (1 / 64.0))), p, 0.005);
        Assert.Equal(double.Hypot(300, 10) / 3.5, s, 0.005);
    }

    [Theory]
    [InlineData(3, 6, 0.5)]
    [InlineData(3, 6, 80)]
    [InlineData(6, 3, 25)]
    public void Seconds_ThroughTwoLayers_AreTheLeastOverAllCrossingPoints(double upperSpeed, double lowerSpeed, double distanceKm)
    {
        var model = new VelocityModel([new Layer(0, upperSpeed, 1), new Layer(4, lowerSpeed, 1)]);
        double Via(double crossing) => (double.Hypot(crossing, 5) / upperSpeed) + (double.Hypot(distanceKm - crossing, 6) / lowerSpeed);
        double least = Enumerable.Range(0, 20_001).Min(i => Via(distanceKm * i / 20_000));
        Assert.Equal(least, new Rays(model, Phase.P, sourceKm: 10, stationKm: -1).Seconds(distanceKm), 1e-5);
    }

    [Theory]
    [InlineData(48, 11, 52, 4)]
    [InlineData(-17, 179.8, -16.5, -179.6)]
    [InlineData(89.9, 0, 89.8, 170)]
    public void Project_KeepsTheHaversineDistance_AndUnprojectUndoesIt(
        double latitude, double longitude, double otherLatitude, double otherLongitude)
    {
        static double Haversine(double degrees) => Math.Pow(double.SinPi(degrees / 360), 2);
        double cosines = double.CosPi(latitude / 180) * double.CosPi(otherLatitude / 180);
        double haversine = Haversine(otherLatitude - latitude) + (cosines * Haversine(otherLongitude - longitude));

        var plane = new LocalPlane(latitude, longitude);
        var (east, north) = plane.Project(otherLatitude, otherLongitude);
        Assert.Equal(2 * 6371 * Math.Asin(Math.Sqrt(haversine)), double.Hypot(east, north), 1e-6);
        var back = plane.Unproject(east, north);
        Assert.Equal(otherLatitude, back.Latitude, 1e-8);
        Assert.Equal(otherLongitude, back.Longitude, 1e-8);
    }
}
