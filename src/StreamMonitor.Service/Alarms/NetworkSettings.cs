using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Engine.Stations.Formats;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Alarms;

/// <summary>Reads one entry of <c>Monitor:Networks</c>.</summary>
internal static class NetworkSettings
{
    public static NetworkRule Read(SettingsSection section)
    {
        var usual = NetworkRule.Usual;
        var streams = section.List("Streams") ?? ["*"];
        int stations = section.Integer("Stations", 2, 100_000) ?? usual.Stations;
        double windowSeconds = section.Number("WindowSeconds", 0.001, 3600) ?? usual.WindowSeconds;
        return new NetworkRule(section.Name, streams, stations, windowSeconds)
        {
            WaitSeconds = section.Number("WaitSeconds", 0, 3600) ?? usual.WaitSeconds,
            Velocities = ReadVelocities(section) ?? usual.Velocities,
        };
    }

    private static VelocityModel? ReadVelocities(SettingsSection section)
    {
        try
        {
            return section.FilePath(nameof(NetworkRule.Velocities)) is { } path ? VelocityFile.Load(path) : null;
        }
        catch (InvalidDataException error)
        {
            section.Problem(nameof(NetworkRule.Velocities), error.Message);
            return null;
        }
    }
}
