using System.Net;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>The section <c>Monitor:Cluster</c>.</summary>
internal sealed class ClusterSettings
{
    public ClusterSettings(SettingsSection section)
    {
        Redis = section.Secret(nameof(Redis), required: true) ?? "";
        Name = section.Text(nameof(Name)) ?? "streammon";
        if (!IPAddress.TryParse(section.Text(nameof(Address)) ?? "127.0.0.1", out var address)
            || address.GetAddressBytes().All(b => b == 0))
        {
            section.Problem(nameof(Address), "must be the one IP address of this machine at which the other nodes reach it");
        }

        Address = new IPEndPoint(address ?? IPAddress.Loopback, section.Integer("Port", 1, 65_535) ?? 11_111);
        ProbeTimeout = section.Seconds("ProbeSeconds", 0.5, 600) ?? TimeSpan.FromSeconds(2);
    }

    /// <summary>A connection string, which may hold a password.</summary>
    public string Redis { get; }

    /// <summary>Tells clusters that share a Redis apart.</summary>
    public string Name { get; }

    public IPEndPoint Address { get; }

    /// <summary>A node that does not answer is given up after about five times this.</summary>
    public TimeSpan ProbeTimeout { get; }
}
