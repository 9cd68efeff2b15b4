namespace StreamMonitor.Engine.Stations;

/// <summary>Where a sensor stands.</summary>
/// <param name="Station">The station's name, as <c>NET.STA</c>.</param>
/// <param name="Latitude">In degrees north.</param>
/// <param name="Longitude">In degrees east.</param>
/// <param name="ElevationMetres">Above sea level.</param>
internal sealed record Site(string Station, double Latitude, double Longitude, double ElevationMetres);
