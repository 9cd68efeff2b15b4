using System.Net;
using System.Net.Sockets;

namespace StreamMonitor.Tests.Support;

/// <summary>
/// Passes connections on to a PostgreSQL server on loopback, but never tells it that a client has left. The client's session then
/// outlasts the client, as it does for a moment on a busy server.
/// </summary>
internal sealed class LingeringRelay : IDisposable
{
    // The message with which a client ends its session: the letter X, and the message's length.
    private static readonly byte[] Terminate = [(byte)'X', 0, 0, 0, 4];

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new();

    public LingeringRelay(int serverPort)
    {
        _listener.Start();
        _ = AcceptAsync(serverPort, _stop.Token);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
        _stop.Dispose();
    }

    private static async Task RelayAsync(TcpClient accepted, int serverPort, CancellationToken stop)
    {
        using var client = accepted;
        using var server = new TcpClient();
        await server.ConnectAsync(IPAddress.Loopback, serverPort, stop);
        await Task.WhenAll(
            server.GetStream().CopyToAsync(client.GetStream(), stop),
            CopyAllButTerminateAsync(client.GetStream(), server.GetStream(), stop));
    }

    private static async Task CopyAllButTerminateAsync(Stream from, Stream to, CancellationToken stop)
    {
        byte[] buffer = new byte[1 << 16];
        while (true)
        {
            int count = await from.ReadAsync(buffer, stop);
            if (count == 0 || buffer.AsSpan(0, count).SequenceEqual(Terminate))
            {
                return;
            }

            await to.WriteAsync(buffer.AsMemory(0, count), stop);
        }
    }

    private async Task AcceptAsync(int serverPort, CancellationToken stop)
    {
        while (true)
        {
            var client = await _listener.AcceptTcpClientAsync(stop);
            _ = RelayAsync(client, serverPort, stop);
        }
    }
}
