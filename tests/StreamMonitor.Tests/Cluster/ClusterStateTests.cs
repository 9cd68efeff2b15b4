using StreamMonitor.Tests.Service.States;

namespace StreamMonitor.Tests.Cluster;

[Collection(nameof(ClusterTests))]
public sealed class ClusterStateTests : IDisposable
{
    private readonly TestCluster _cluster = new();

    [Fact]
    public async Task Edits_FromAnotherNodeAndFromTheCommand_OutlastTheNodeThatHadTheStream()
    {
        _cluster.Settings = ["Type=http", .. Pump.Settings];
        await _cluster.StartRedisAsync();
        await _cluster.StartAsync(0);
        await _cluster.StartAsync(1);
        await _cluster.SettledAsync(asked: 0, 0, 1);
        await _cluster.SettledAsync(asked: 1, 0, 1);
        int owner = await _cluster.NodeWithAsync("sources", asked: 0);
        int other = 1 - owner;
        var api = _cluster.Api(other);

        await Pump.PostAsync(api, first: 0, count: 2);
        Assert.Equal(404, await api.StatusAsync("GET", "streams/nothing/states"));
        Assert.Equal(409, await api.StatusAsync("DELETE", $"{Pump.StatesPath}/1"));
        Assert.Equal(200, await api.StatusAsync("PUT", $"{Pump.StatesPath}/2/name", """{"name":"dry"}"""));
        await _cluster[owner].KillAsync();

        // This edit waits in the store until the other node has taken the stream over.
        var renamed = await CommandResult.Of(["states", "rename", Feed.Stream, "1", "idle", "--wait", "120", .. _cluster.Arguments()]);
        Assert.StartsWith("applied", renamed.Output);
        await _cluster.SettledAsync(other, 1);
        var states = await Pump.PostAsync(api, first: 2, count: 2);
        Assert.Equal(["idle", "dry", "state 3"], states.Select(state => state.Text("name")));

        string[] expected = ["raised state 2", "updated dry", "cleared dry", "raised state 3", "cleared state 3", "raised dry"];
        await Patience.UntilAsync(() => _cluster.Stored().Count >= expected.Length);
        Assert.Equal(expected, _cluster.Stored().Story());
    }

    public void Dispose() => _cluster.Dispose();
}
