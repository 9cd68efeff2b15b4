using Dapper;
using Npgsql;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Tests.Service.Storage;

/// <summary>The lock that keeps a second daemon out, as another session of a real server sees it.</summary>
public sealed class PostgresClaimTests : IDisposable
{
    private readonly string _address;
    private readonly NpgsqlConnection _otherSession;

    public PostgresClaimTests()
    {
        _address = $"{SharedPostgres.NewDatabase()};Pooling=false";
        _otherSession = new NpgsqlConnection(_address);
        _otherSession.Open();
    }

    [Fact]
    public async Task Run_WhileTheSessionOfAKilledDaemonStillHoldsTheLock_StartsOnceThatSessionEnds()
    {
        Assert.True(OtherSessionTakesLock());
        var starting = Daemon.StartAsync(Settings(_address));
        await EndOtherSessionOnceTheLockIsTriedAsync(starting);

        await using var daemon = await starting;
        Assert.True(daemon.Get<MonitorService>().IsReady);
    }

    [Fact]
    public async Task Claim_OfAClusterNode_WaitsForADaemonToGo_AndThenAdmitsOnlyOtherNodes()
    {
        Assert.True(OtherSessionTakesLock());
        var database = Settings(_address).Database;
        var claiming = Task.Run(() => database.Claim(shared: true));
        await EndOtherSessionOnceTheLockIsTriedAsync(claiming);

        using var first = await claiming.Bounded();
        using var second = database.Claim(shared: true, TestContext.Current.CancellationToken);
        _otherSession.Open();
        Assert.False(OtherSessionTakesLock());
    }

    [Fact]
    public async Task CopyStore_WhileTheSessionOfAKilledDaemonStillHoldsTheLock_CopiesOnceThatSessionEnds()
    {
        using var folder = new TempFolder();
        new SqliteDatabase(folder.Root).Open().Dispose();
        Assert.True(OtherSessionTakesLock());
        var copying = Task.Run(() => CommandResult.Of("copy-store", folder.Root, "--set", $"Monitor:Postgres={_address}"));
        await EndOtherSessionOnceTheLockIsTriedAsync(copying);

        var result = await copying.Bounded();
        Assert.True(result.Code == 0, result.Error);
    }

    [Fact]
    public async Task Run_WhileTheLockStaysHeld_IsRefused()
    {
        Assert.True(OtherSessionTakesLock());
        var error = await Assert.ThrowsAsync<IOException>(() => Daemon.StartAsync(Settings(_address)));
        Assert.EndsWith(": another daemon is using it", error.Message);
    }

    [Fact]
    public async Task Claim_ToldToStopWhileItWaits_IsCancelledAndNotRefused()
    {
        Assert.True(OtherSessionTakesLock());
        using var stop = new CancellationTokenSource();
        await stop.CancelAsync();
        Assert.Throws<OperationCanceledException>(() => Settings(_address).Database.Claim(stop: stop.Token));
    }

    [Fact]
    public async Task Stop_BeforeTheServerHasEndedTheDaemonsSession_HasFreedTheLock()
    {
        using var relay = new LingeringRelay(new NpgsqlConnectionStringBuilder(_address).Port);
        await using var daemon = await Daemon.StartAsync(Settings($"{_address};Port={relay.Port}"));
        Assert.False(OtherSessionTakesLock());

        await daemon.StopAsync();
        Assert.True(OtherSessionTakesLock());
    }

    [Fact]
    public void Release_AfterTheServerHasCrashed_DoesNotFail()
    {
        using var server = new PostgresServer();
        var claim = Settings(server.NewDatabase()).Database.Claim(stop: TestContext.Current.CancellationToken)!;
        server.Stop();
        Assert.Null(Record.Exception(claim.Dispose));
    }

    public void Dispose() => _otherSession.Dispose();

    private static MonitorSettings Settings(string address) => Daemon.Settings(null, "Type=http", $":Postgres={address}");

    // The number is written out, because daemons of different versions must agree on it.
    private bool OtherSessionTakesLock() => _otherSession.ExecuteScalar<bool>($"SELECT pg_try_advisory_lock({0x534D_0002})");

    private async Task EndOtherSessionOnceTheLockIsTriedAsync(Task rival)
    {
        const string FailedTries = """
            SELECT COUNT(*) FROM pg_stat_activity
            WHERE datname = current_database() AND state = 'idle' AND query LIKE 'SELECT pg_try_advisory_lock%'
            """;
        await Patience.UntilAsync(() => rival.IsCompleted || _otherSession.ExecuteScalar<long>(FailedTries) > 0);
        await _otherSession.CloseAsync();
    }
}
