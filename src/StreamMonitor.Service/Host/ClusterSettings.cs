using System.Net;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>The section <c>Monitor:Cluster</c>.</summary>
internal sealed class ClusterSettings
{
    // Orleans' usual port between nodes.
    private const int DefaultPort = 11_111;

    public ClusterSettings(SettingsSection section)
    {
        Redis = section.Secret(nameof(Redis), required: true) ?? "";
        Name = section.Text(nameof(Name)) ?? "streammon";
        var address = ReadAddress(section);
        int port = section.Integer("Port", 1, IPEndPoint.MaxPort) ?? DefaultPort;
        Address = new IPEndPoint(address, port);
        ProbeTimeout = section.Seconds("ProbeSeconds", 0.5, 600) ?? TimeSpan.FromSeconds(2);
    }

    /// <summary>A connection string, which may hold a password.</summary>
    public string Redis { get; }

    /// <summary>Tells clusters that share a Redis apart.</summary>
    public string Name { get; }

    public IPEndPoint Address { get; }

    /// <summary>A node that does not answer is given up after about five times this.</summary>
    public TimeSpan ProbeTimeout { get; }

    private static IPAddress ReadAddress(SettingsSection section)
    {
        // An address of all zeros means "any" to a listener, and other nodes cannot connect to it.
        string text = section.Text(nameof(Address)) ?? "127.0.0.1";
        if (IPAddress.TryParse(text, out var address) && address.GetAddressBytes().Any(part => part != 0))
        {
            return address;
        }

        section.Problem(nameof(Address), "must be the one IP address of this machine at which the other nodes reach it");
        return IPAddress.Loopback;
    }
}
