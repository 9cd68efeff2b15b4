using System.IO.Enumeration;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks;

/// <summary>When events at several stations belong together. The names are those of the settings.</summary>
/// <param name="Name">The stream of its alarms. Null makes a network of each network code.</param>
/// <param name="Streams">Patterns with * and ?.</param>
/// <param name="Stations">How many must trigger.</param>
/// <param name="WindowSeconds">How close their onsets must lie.</param>
internal sealed record NetworkRule(string? Name, IReadOnlyList<string> Streams, int Stations = 3, double WindowSeconds = 10)
{
    public static NetworkRule Usual { get; } = new(null, ["*.*.*.*"]);

    /// <summary>How long, in wall time, the daemon waits for a station that lags.</summary>
    public double WaitSeconds { get; init; } = 5;

    public VelocityModel Velocities { get; init; } = VelocityModel.Usual;

    internal string? NetworkOf(string stream) =>
        Streams.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, stream, ignoreCase: false))
            ? Name ?? stream.Split('.')[0]
            : null;
}
