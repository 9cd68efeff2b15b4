namespace StreamMonitor.Engine.Alarms;

/// <summary>When and where an earthquake began.</summary>
/// <param name="Time">Data time, in nanoseconds.</param>
/// <param name="Latitude">In degrees north.</param>
/// <param name="Longitude">In degrees east, from −180 to 180.</param>
/// <param name="DepthKm">Below sea level.</param>
/// <param name="RmsSeconds">The root mean square of the picks' residuals.</param>
internal sealed record Origin(long Time, double Latitude, double Longitude, double DepthKm, double RmsSeconds);
