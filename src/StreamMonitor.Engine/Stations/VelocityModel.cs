namespace StreamMonitor.Engine.Stations;

/// <summary>A flat layer of the Earth.</summary>
/// <param name="TopKm">The depth of its top below sea level.</param>
/// <param name="Vp">The speed of P waves, in km/s.</param>
/// <param name="Vs">The speed of S waves, in km/s.</param>
internal sealed record Layer(double TopKm, double Vp, double Vs);

/// <summary>Flat layers, from the top down. The first reaches up to every station, and the last has no bottom.</summary>
internal sealed record VelocityModel(IReadOnlyList<Layer> Layers)
{
    /// <summary>An ordinary continental crust over its mantle.</summary>
    public static VelocityModel Usual { get; } = new([new Layer(0, 6.0, 3.5), new Layer(30, 8.0, 4.6)]);
}
