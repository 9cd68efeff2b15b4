using System.Net;
using System.Net.Sockets;
using Dapper;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Tests.Service;

/// <summary>A daemon that fails leaves nothing running. Each of its parts has a timer, which shows whether that part still runs.</summary>
public sealed class FailedRunTests : IDisposable
{
    private readonly Site _site = new();
    private readonly TimerCountingClock _clock = new();

    [Fact]
    public async Task Run_OnAPortInUse_LeavesNoTimerAndFreesTheStore()
    {
        using var occupant = new TcpListener(IPAddress.Loopback, 0);
        occupant.Start();
        var settings = Daemon.Settings(null, "Type=http", _site.Store, $"Urls=http://{occupant.LocalEndpoint}");
        await Assert.ThrowsAsync<IOException>(() => Daemon.StartAsync(settings, _clock));

        Assert.Equal(0, _clock.LiveTimers);
        await using var next = await _site.StartAsync();
    }

    [Fact]
    public async Task Run_OnAStoreThatLacksATable_LeavesNoTimerAndFreesItsPort()
    {
        Directory.CreateDirectory(_site.State);
        using (var connection = _site.Database.Open())
        {
            connection.Execute("DROP TABLE silences");
        }

        int port = LocalServer.FreePort();
        var settings = Daemon.Settings(null, "Type=http", _site.Store, $"Urls=http://127.0.0.1:{port}");
        var error = await Assert.ThrowsAnyAsync<Exception>(() => Daemon.StartAsync(settings, _clock));

        Assert.Contains("silences", error.Message);
        Assert.Equal(0, _clock.LiveTimers);
        using var successor = new TcpListener(IPAddress.Loopback, port);
        successor.Start();
    }

    [Fact]
    public async Task Run_WhenItsLedgerFails_StopsItsWorkersAndHooks()
    {
        await using var receiver = await Receiver.StartAsync();
        await using var daemon = await _site.StartAsync(_clock, Site.Hook("ops", "Type=alertmanager", $"Url={receiver.Url}"));
        var service = daemon.Get<MonitorService>();
        Assert.NotEqual(0, _clock.LiveTimers);

        service.Ledger!.Enter(_ => throw new InvalidOperationException("a fault of the program"));
        await Assert.ThrowsAsync<InvalidOperationException>(() => service.ExecuteTask!.Bounded());
        await Patience.UntilAsync(() => _clock.LiveTimers == 0, () => $"{_clock.LiveTimers} timers are left");
    }

    public void Dispose() => _site.Dispose();
}
