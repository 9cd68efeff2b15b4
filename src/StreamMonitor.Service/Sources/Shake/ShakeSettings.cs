using System.Net;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources.Shake;

/// <summary>The settings of a source of the type <c>shake</c>.</summary>
internal sealed record ShakeSettings : KindSettings
{
    // The port that a Raspberry Shake proposes for a datacast target.
    private const int DefaultPort = 8888;

    public required SourceSettings Common { get; init; }

    /// <summary>The address of this machine to listen on.</summary>
    public required IPAddress Bind { get; init; }

    public required int Port { get; init; }

    /// <summary>For a port that is in use.</summary>
    public required Reconnection Reconnection { get; init; }

    /// <summary>The station code of every datagram. Null makes one from each sender's address.</summary>
    public required string? Station { get; init; }

    /// <summary>Null finds the rate from the times of the datagrams.</summary>
    public required double? SampleRate { get; init; }

    public static ShakeSettings Read(SettingsSection section) => new()
    {
        Common = SourceSettings.Read(section),
        Bind = ReadBind(section),
        Port = section.Integer("Port", IPEndPoint.MinPort, IPEndPoint.MaxPort) ?? DefaultPort,
        Reconnection = Reconnection.Read(section),
        Station = section.Text("Station"),
        SampleRate = SourceSettings.ReadSampleRate(section),
    };

    private static IPAddress ReadBind(SettingsSection section)
    {
        if (IPAddress.TryParse(section.Text("Bind") ?? "0.0.0.0", out var bind))
        {
            return bind;
        }

        section.Problem("Bind", "must be an IP address of this machine");
        return IPAddress.Any;
    }
}
