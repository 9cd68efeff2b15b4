using Dapper;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Tests.Service.States;

public sealed class StateUpgradeTests : IDisposable
{
    private readonly Site _site = new();

    [Fact]
    public async Task AStoreOfVersion1_GainsStatesAndEdits_WhichCopyStoreTakesToPostgres()
    {
        string released = Paths.InRepository($"tests/StreamMonitor.Tests/Promises/Fixtures/0.1/{SqliteDatabase.FileName}");
        File.Copy(released, _site.Folder.PathOf($"state/{SqliteDatabase.FileName}"));
        using (var connection = _site.Database.Connect())
        {
            Assert.Equal(1, await connection.ExecuteScalarAsync<long>("SELECT MAX(version) FROM versions"));
        }

        await using (var daemon = await _site.StartAsync(Pump.Settings))
        {
            await Pump.PostAsync(new Api(daemon.Url), first: 0, count: 2);
            await daemon.LoggedAsync("regime raised");
            Assert.StartsWith("applied", (await _site.RunAsync("states", "rename", Feed.Stream, "2", "dry", "--wait", "120")).Output);
        }

        Assert.StartsWith("waiting", (await _site.RunAsync("states", "rename", Feed.Stream, "1", "idle", "--wait", "0")).Output);
        using var moved = new Site(onPostgres: true);
        var copied = await moved.RunAsync("copy-store", _site.State);
        Assert.True(copied.Code == 0, copied.Error);
        Assert.Equal(["state 1", "dry"], (await moved.RunAsync("states", Feed.Stream, "--json")).Lines.Select(line => line.Text("name")));

        await using var successor = await moved.StartAsync(Pump.Settings);
        await successor.LoggedAsync("rename state 1 to 'idle'");
        Assert.Equal(["idle", "dry"], await Pump.NamesAsync(new Api(successor.Url)));
    }

    public void Dispose() => _site.Dispose();
}
