using System.Net;
using System.Net.Sockets;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.Shake;

/// <summary>The UDP datacast of Raspberry Shakes. It cannot wait, so what finds the pipeline full is dropped and counted.</summary>
internal sealed class ShakeSource(ShakeSettings settings) : Source(settings.Common)
{
    // The system drops what does not fit while this process is held up, and nothing is sent again.
    private const int ReceiveBufferBytes = 4 << 20;

    public override string IfNoData => "this machine and port must be among the Shake's datacast targets";

    public override Task RunAsync(SourceLink link, CancellationToken stop) =>
        settings.Reconnection.RunAsync(link, () => ListenAsync(link, stop), stop);

    /// <summary>A datagram does not name its station, so instruments are told apart by the last two bytes of their address.</summary>
    private static string StationAt(IPAddress sender) => $"S{Convert.ToHexString(sender.GetAddressBytes()[^2..])}";

    private async Task ListenAsync(SourceLink link, CancellationToken stop)
    {
        using var socket = new UdpClient(new IPEndPoint(settings.Bind, settings.Port));
        socket.Client.ReceiveBufferSize = ReceiveBufferBytes;
        link.Connected($"listening for the datacast on {socket.Client.LocalEndPoint}");
        var grids = new StreamGrids(settings.SampleRate);
        while (true)
        {
            var datagram = await socket.ReceiveAsync(stop);
            var sender = datagram.RemoteEndPoint.Address;
            try
            {
                var packet = ShakeDatagram.Read(datagram.Buffer);
                string stream = $"AM.{settings.Station ?? StationAt(sender)}.00.{packet.Stream}";
                foreach (var block in grids.Add(stream, packet, link.Now))
                {
                    link.AddOrDrop(block);
                }
            }
            catch (FormatException error)
            {
                link.Refuse($"a datagram from {sender}: {error.Message}");
            }
        }
    }
}
