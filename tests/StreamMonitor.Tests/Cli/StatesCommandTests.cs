using System.Text.Json.Nodes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Tests.Service.Sources;
using StreamMonitor.Tests.Service.States;

namespace StreamMonitor.Tests.Cli;

public sealed class StatesCommandTests : IDisposable
{
    private const string Stream = Feed.Stream;

    private readonly Site _site = new();

    [Fact]
    public async Task States_WhileTheDaemonRuns_AreListedEditedAndExported()
    {
        await using var daemon = await StartWithStatesAsync(stages: 3);
        Assert.Equal($"applied: rename state 2 to 'dry' on {Stream}\n", (await EditAsync("rename", Stream, "2", "dry")).Output);
        Assert.Equal("applied", Assert.Single((await EditAsync("normal", Stream, "dry", "--json")).Lines).Text("outcome"));

        var listed = (await _site.RunAsync("states", "--json")).Lines;
        (string?, bool)[] expected = [("state 1", true), ("dry", true), ("state 3", false)];
        Assert.Equal(expected, listed.Select(state => (state.Text("name"), (bool)state["normal"]!)));
        var live = (await new Api(daemon.Url).JsonAsync(Pump.StatesPath)).Items("states");
        Assert.Equal(live, listed, (shown, stored) => JsonNode.DeepEquals(shown["spectrum"], stored["spectrum"]));

        string table = (await _site.RunAsync("states", Stream)).Output;
        Assert.Matches(@"3  state 3 +yes +now ", table);
        Assert.Matches(@"\n5 to 10 +\S+ +-\d+\.\d +-\d+\.\d\n", table);
        Assert.Matches(@"\n35 to 40 +\S+ +\S+ +\+\d+\.\d\n", table);

        await EditAsync("normal", Stream, "dry", "--undo");
        await EditAsync("merge", Stream, "3", "dry");
        string file = _site.Folder.PathOf("set.json");
        await _site.RunAsync("states", "export", Stream, "--out", file);
        Assert.Equal(["state 1", "dry", "dry (2)"], ModelSet.Load(file).Names);
        Assert.Equal("dry", Assert.Single(await new Api(daemon.Url).ListAsync("alarms?open=true")).Text("model"));

        await EditAsync("forget", Stream, "dry");
        Assert.Equal("state 1", Assert.Single((await _site.RunAsync("states", "list", Stream, "--json")).Lines).Text("name"));
    }

    [Fact]
    public async Task Edits_WhileTheDaemonIsDown_WaitAndAreAnsweredInOrderAtItsStart()
    {
        await (await StartWithStatesAsync(stages: 2)).DisposeAsync();
        var first = await _site.RunAsync("states", "rename", Stream, "2", "dry", "--wait", "0");
        await _site.RunAsync("states", "rename", Stream, "1", "dry", "--wait", "0");
        Assert.Equal((0, $"waiting: rename state 2 to 'dry' on {Stream}\n"), (first.Code, first.Output));
        var before = await _site.RunAsync("states");
        Assert.DoesNotContain("dry", before.Output);
        Assert.Contains("2 edit(s) are waiting", before.Error);

        await using var daemon = await _site.StartAsync(Pump.Settings);
        await Patience.UntilAsync(async () => !(await _site.RunAsync("states", "edits")).Output.Contains("waiting"));
        var edits = (await _site.RunAsync("states", "edits", Stream, "--json")).Lines;
        Assert.Equal(["applied", "refused"], edits.Select(edit => edit.Text("outcome")));
        Assert.Contains("Another state is called 'dry'", edits[1].Text("reason"));
        Assert.Equal(["raised state 2", "updated dry"], _site.Stored().Story());
    }

    [Fact]
    public async Task BadEdits_FailWithTheirReasons()
    {
        await using var daemon = await StartWithStatesAsync(stages: 2);
        (string[] Arguments, int Code, string Reason)[] runs =
        [
            (["forget", Stream, "1"], 1, "refused: forget state 1"),
            (["forget", Stream, "9"], 1, "no state with the number 9"),
            (["forget", Stream, "wet"], 1, "no stored state named 'wet'"),
            (["forget", "other", "2"], 1, "no states are stored for the stream 'other'"),
            (["rename", Stream, "2", "a\e[2Jb"], 2, "control characters"),
            (["rename", Stream, "2", "--jsno"], 2, "unknown option '--jsno'"),
            (["merge", Stream, "2"], 2, "see 'streammon states merge --help'"),
        ];
        foreach (var (arguments, code, reason) in runs)
        {
            var result = await EditAsync(arguments);
            Assert.Equal((code, ""), (result.Code, result.Output));
            Assert.Contains(reason, result.Error);
        }

        Assert.Equal(["state 1", "state 2"], await Pump.NamesAsync(new Api(daemon.Url)));
    }

    [Fact]
    public async Task AStream_ThatWarmsUp_IsListedAsSuchAndCannotBeExported()
    {
        await using (var daemon = await _site.StartAsync())
        {
            await Site.SendAsync(daemon, Site.Quake);
        }

        Assert.Contains("1 stream(s) warming up", (await _site.RunAsync("states")).Error);
        var export = await _site.RunAsync("states", "export", Stream, "--out", _site.Folder.PathOf("set.json"));
        Assert.Equal((1, false), (export.Code, File.Exists(_site.Folder.PathOf("set.json"))));
        Assert.Contains("still learning", export.Error);
    }

    [Fact]
    public async Task Replay_WithSaveStates_WritesASetThatNamesTheSameChangeInTheRecording()
    {
        string recording = Record("a.jsonl", Stream, samples: 2 * Pump.StageSeconds * 100);
        string file = _site.Folder.PathOf("set.json");
        await ReplayAsync(recording, "--save-states", file);

        Assert.Equal(["state 1", "state 2"], ModelSet.Load(file).Names);
        var raised = Assert.Single((await CommandResult.Json("replay", recording, "--models", file)).Raised("regime"));
        Assert.Equal("state 2", raised.Text("model"));
        Assert.InRange(Feed.Seconds(raised.Time("onset")), Pump.StageSeconds - 1, Pump.StageSeconds + 1);
    }

    [Fact]
    public async Task Replay_WithSaveStatesAndSeveralStreams_WritesAFileForEachThatHasLearntAny()
    {
        const int Enough = Pump.StageSeconds * 100;
        string brief = Record("in/c.jsonl", "XX.BRIEF..HHZ", samples: 1000);
        Record("in/a.jsonl", "../pump", Enough);
        Record("in/b.jsonl", ".._pump", Enough);
        string file = _site.Folder.PathOf("out/set.json");

        var alone = await ReplayAsync(brief, "--save-states", file);
        Assert.Equal(1, alone.Code);
        Assert.Contains("ended before its normal state was learnt", alone.Error);

        var all = await ReplayAsync(Path.GetDirectoryName(brief)!, "--save-states", file);
        Assert.True(all.Code == 0, all.Error);
        var written = Directory.GetFileSystemEntries(Path.GetDirectoryName(file)!).Select(Path.GetFileName);
        Assert.Equal(["set..._pump-2.json", "set..._pump.json"], written.Order(StringComparer.Ordinal));
    }

    public void Dispose() => _site.Dispose();

    private static Task<CommandResult> ReplayAsync(params string[] arguments) =>
        CommandResult.Of(["replay", .. arguments, .. Pump.Settings.SelectMany(each => (string[])["--set", Daemon.Qualified(each)])]);

    private string Record(string name, string stream, int samples) =>
        _site.Folder.Write(name, IngestTests.Json(stream, new Packet(Feed.Start, Rate: 100, Pump.Samples[..samples])));

    /// <summary>The wait is long enough for the busiest machine.</summary>
    private Task<CommandResult> EditAsync(params string[] arguments) => _site.RunAsync(["states", .. arguments, "--wait", "120"]);

    /// <summary>Returns once the alarm of the last state is stored.</summary>
    private async Task<Daemon> StartWithStatesAsync(int stages)
    {
        var daemon = await _site.StartAsync(Pump.Settings);
        await Pump.PostAsync(new Api(daemon.Url), first: 0, count: stages);
        await daemon.LoggedAsync("regime raised", times: stages - 1);
        return daemon;
    }
}
