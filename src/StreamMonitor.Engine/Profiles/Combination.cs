namespace StreamMonitor.Engine.Profiles;

/// <summary>Which streams are watched together for events.</summary>
internal enum Combination
{
    /// <summary>Each stream raises its own events.</summary>
    Channel,

    /// <summary>Seismic channels whose ids differ only in the last letter are one sensor, and raise one event.</summary>
    Station,
}
