using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Dapper;
using StreamMonitor.Engine.Models;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Tests.Service.States;

public sealed class SqliteStateApiTests() : StateApiTests(onPostgres: false);

public sealed class PostgresStateApiTests() : StateApiTests(onPostgres: true);

public abstract class StateApiTests(bool onPostgres) : IDisposable
{
    private const string States = Pump.StatesPath;

    private readonly Site _site = new(onPostgres);

    [Fact]
    public async Task States_AfterAChange_HaveTheirTimesAndSpectra()
    {
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        var states = await Pump.PostAsync(api, first: 0, count: 2);

        Assert.Equal(["state 1", "state 2"], states.Select(state => state.Text("name")));
        Assert.Equal([(true, false), (false, true)], states.Select(state => ((bool)state["normal"]!, (bool)state["reigning"]!)));
        Assert.InRange(Feed.Seconds(states[1].Time("firstSeen")), Pump.StageSeconds - 11, Pump.StageSeconds + 11);
        Assert.InRange(states[1].Number("seconds"), Pump.StageSeconds - 20, Pump.StageSeconds + 11);
        Assert.InRange(Feed.Seconds(states[0].Time("lastSeen")), Pump.StageSeconds - 11, Pump.StageSeconds + 11);
        Assert.Contains("spectrum", states[1].Text("difference"));
        Assert.InRange(PeakHz(states[0]), 9, 11);
        Assert.InRange(PeakHz(states[1]), 19, 21);
        Assert.Equal("state 2", Assert.Single(await api.ListAsync("streams")).Text("model"));
    }

    [Fact]
    public async Task Rename_ToTextThatLooksLikeCode_IsCarriedAsItIsByTheOpenAlarmAndLaterOnesButByNoMetric()
    {
        const string Name = "'); DROP TABLE states; -- <b>\"é\"</b>";
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0, count: 2);

        var answer = await api.JsonAsync($"{States}/2/name", "PUT", new JsonObject { ["name"] = Name }.ToJsonString());
        Assert.Equal(("applied", "rename", Name), (answer.Text("outcome"), answer.Text("action"), answer.Text("name")));
        Assert.Equal(Name, Assert.Single(await api.ListAsync("alarms?open=true")).Text("model"));
        await Pump.PostAsync(api, first: 2, count: 2);
        Assert.DoesNotContain("DROP", Encoding.UTF8.GetString(await api.BytesAsync("/metrics")));

        string[] expected = ["raised state 2", $"updated {Name}", $"cleared {Name}", "raised state 3", "cleared state 3", $"raised {Name}"];
        Assert.Equal(expected, (await daemon.StopAsync()).Story());
    }

    [Fact]
    public async Task Edits_RepeatedWithNoDataBetweenThem_LeaveTheStoredAlarmAsTheLastOneSays()
    {
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0, count: 2);

        foreach (string name in (string[])["dry", "wet", "dry", "wet"])
        {
            Assert.Equal(200, await api.StatusAsync("PUT", $"{States}/2/name", $$"""{"name":"{{name}}"}"""));
            Assert.Equal(name, Assert.Single(await api.ListAsync("alarms?open=true")).Text("model"));
        }

        for (int round = 0; round < 2; round++)
        {
            Assert.Equal(200, await api.StatusAsync("PUT", $"{States}/2/normal"));
            Assert.Empty(await api.ListAsync("alarms?open=true"));
            Assert.Equal(200, await api.StatusAsync("DELETE", $"{States}/2/normal"));
            Assert.Single(await api.ListAsync("alarms?open=true"));
        }
    }

    [Fact]
    public async Task MarkNormal_ClearsTheAlarm_AndAReturnToTheStateRaisesNone()
    {
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0, count: 2);

        Assert.Equal(200, await api.StatusAsync("PUT", $"{States}/2/normal"));
        var states = await Pump.PostAsync(api, first: 2, count: 2);

        Assert.Equal((true, 2), ((bool)states[1]["reigning"]!, states[1].Number("visits")));
        Assert.Equal(["raised state 2", "cleared state 2", "raised state 3", "cleared state 3"], (await daemon.StopAsync()).Story());
    }

    [Fact]
    public async Task MergeAndForget_RemoveAState_AndTheExportHasTheModelsThatRemain()
    {
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0, count: 3);

        Assert.Equal(200, await api.StatusAsync("POST", $"{States}/2/merge", """{"into":3}"""));
        Assert.Equal(["state 1", "state 3"], await Pump.NamesAsync(api));
        var set = ModelSet.Load(_site.Folder.Write("export.json", await api.BytesAsync($"{States}/export")));
        Assert.Equal(["state 1", "state 3", "state 3 (2)"], set.Names);

        Assert.Equal(200, await api.StatusAsync("DELETE", $"{States}/3"));
        Assert.Equal(["state 1"], await Pump.NamesAsync(api));
        Assert.Empty(await api.ListAsync("alarms?open=true"));
        Assert.Equal(["forget", "merge"], (await api.ListAsync($"{States}/edits")).Select(edit => edit.Text("action")));
    }

    [Fact]
    public async Task BadEdits_AreRefusedWithTheirReasons_AndChangeNothing()
    {
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0, count: 2);
        (string Method, string Path, string? Body, int Status, string Reason)[] requests =
        [
            ("PUT", "streams/other/states/2/name", """{"name":"a"}""", 404, "no stream 'other'"),
            ("PUT", $"{States}/9/name", """{"name":"a"}""", 404, "no state with the number 9"),
            ("POST", $"{States}/2/merge", """{"into":9}""", 404, "no state with the number 9"),
            ("PUT", $"{States}/two/name", """{"name":"a"}""", 400, "two"),
            ("PUT", $"{States}/2/name", """{"name":null}""", 400, "name"),
            ("PUT", $"{States}/2/name", """{"name":" "}""", 400, "the name must be"),
            ("PUT", $"{States}/2/name", """{"name":"a\u0000b"}""", 400, "control characters"),
            ("PUT", $"{States}/2/name", """{"name":"a\ud800"}""", 400, "JSON"),
            ("PUT", $"{States}/2/name", $$"""{"name":"{{new string('a', 5000)}}"}""", 400, "the name must be"),
            ("PUT", $"{States}/2/name", """{"name":"state 1"}""", 409, "reserved"),
            ("POST", $"{States}/2/merge", """{"into":2}""", 409, "itself"),
            ("DELETE", $"{States}/1", null, 409, "normal state"),
        ];
        foreach (var (method, path, body, status, reason) in requests)
        {
            var problem = await api.JsonAsync(path, method, body);
            Assert.True(problem.Number("status") == status, problem.ToJsonString());
            Assert.Contains(reason, problem.Text("detail"));
        }

        Assert.Equal(["state 1", "state 2"], await Pump.NamesAsync(api));
        Assert.Equal(["raised state 2"], (await daemon.StopAsync()).Story());
    }

    [Fact]
    public async Task AStream_ThatWarmsUpOrLearnsNothing_SaysWhichAndHasNothingToEditOrExport()
    {
        await using var daemon = await _site.StartAsync("Profiles:plain:Streams=plain", "Profiles:plain:Kinds=event");
        var api = new Api(daemon.Url);
        await Site.SendAsync(daemon, Site.Quake);
        await Site.SendAsync(daemon, Site.Quake, "plain");

        var warming = await api.JsonAsync(States);
        Assert.True((bool)warming["learns"]! && warming.Number("warmUpSeconds") > 0, warming.ToJsonString());
        Assert.Contains("still learning", (await api.JsonAsync($"{States}/1/normal", "PUT")).Text("detail"));
        Assert.Equal(409, await api.StatusAsync("GET", $"{States}/export"));
        Assert.False((bool)(await api.JsonAsync("streams/plain/states"))["learns"]!);
        Assert.Contains("learns no states", (await api.JsonAsync("streams/plain/states/export")).Text("detail"));
    }

    [Fact]
    public async Task AStream_WithSlashesInItsIdAndNoSnapshots_CanBeEditedAndSaysThatItIsNotStored()
    {
        const string Id = "a/states/%2F?b";
        await using var daemon = await _site.StartAsync([.. Pump.Settings, "Resume=false"]);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0, stream: Id);

        string path = $"streams/{Uri.EscapeDataString(Id)}/states";
        Assert.Equal(200, await api.StatusAsync("PUT", $"{path}/1/name", """{"name":"idle"}"""));
        var view = await api.JsonAsync(path);
        Assert.Equal((Id, false, "idle"), (view.Text("stream"), (bool)view["stored"]!, view.Items("states").Single().Text("name")));
    }

    [Fact]
    public async Task AnEdit_WhileTheDaemonCannotWrite_IsNotCalledAppliedUntilItIsStoredAndIsAppliedOnce()
    {
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0, count: 2);
        await daemon.Get<MonitorService>().Ledger!.FlushAsync();

        // Without this table no snapshot can be stored, though the request for an edit can.
        using var connection = _site.Database.Open();
        await connection.ExecuteAsync("ALTER TABLE states RENAME TO hidden");
        using var response = await api.SendAsync("DELETE", $"{States}/2");
        Assert.Equal(HttpStatusCode.Accepted, response.StatusCode);
        Assert.Equal("waiting", Assert.Single(await api.ListAsync($"{States}/edits")).Text("outcome"));

        await connection.ExecuteAsync("ALTER TABLE hidden RENAME TO states");
        await daemon.LoggedAsync("has caught up");
        Assert.Equal("applied", Assert.Single(await api.ListAsync($"{States}/edits")).Text("outcome"));
        Assert.Equal(["raised state 2", "cleared state 2"], (await daemon.StopAsync()).Story());
    }

    public void Dispose()
    {
        _site.Dispose();
        GC.SuppressFinalize(this);
    }

    private static double PeakHz(JsonNode state)
    {
        var spectrum = state["spectrum"]!;
        return spectrum.Numbers("frequenciesHz").Zip(spectrum.Numbers("power")).MaxBy(point => point.Second).First;
    }
}
