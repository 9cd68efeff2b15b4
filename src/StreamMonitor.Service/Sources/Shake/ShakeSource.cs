using System.Net;
using System.Net.Sockets;
using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.Shake;

/// <summary>The UDP datacast of Raspberry Shakes. It cannot wait, so what finds the pipeline full is dropped and counted.</summary>
internal sealed class ShakeSource : Source
{
    private readonly IPEndPoint _address;
    private readonly Reconnection _reconnection;
    private readonly string? _station;
    private readonly double? _sampleRate;

    public ShakeSource(SettingsSection section)
        : base(section)
    {
        if (!IPAddress.TryParse(section.Text("Bind") ?? "0.0.0.0", out var bind))
        {
            section.Problem("Bind", "must be an IP address of this machine");
        }

        _address = new IPEndPoint(bind ?? IPAddress.Any, section.Integer("Port", 0, 65_535) ?? 8888);
        _reconnection = new Reconnection(section);
        _station = section.Text("Station");
        _sampleRate = SourceSettings.ReadSampleRate(section);
    }

    public override string IfNoData => "this machine and port must be among the Shake's datacast targets";

    public override Task RunAsync(SourceLink link, CancellationToken stop) =>
        _reconnection.RunAsync(link, () => ListenAsync(link, stop), stop);

    private async Task ListenAsync(SourceLink link, CancellationToken stop)
    {
        using var socket = new UdpClient(_address);
        socket.Client.ReceiveBufferSize = 4 << 20;
        link.Connected($"listening for the datacast on {socket.Client.LocalEndPoint}");
        var grids = new StreamGrids(_sampleRate);
        while (true)
        {
            var datagram = await socket.ReceiveAsync(stop);
            try
            {
                var packet = ShakeDatagram.Read(datagram.Buffer);

                // A datagram does not name its station, so instruments are told apart by the end of their address.
                string station = _station ?? $"S{Convert.ToHexString(datagram.RemoteEndPoint.Address.GetAddressBytes()[^2..])}";
                grids.Add($"AM.{station}.00.{packet.Stream}", packet, link.Now).ForEach(link.AddOrDrop);
            }
            catch (FormatException error)
            {
                link.Refuse($"a datagram from {datagram.RemoteEndPoint.Address}: {error.Message}");
            }
        }
    }
}
