using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.States;

namespace StreamMonitor.Tests.Service.States;

public sealed class SqliteStateCrashTests() : StateCrashTests(onPostgres: false);

public sealed class PostgresStateCrashTests() : StateCrashTests(onPostgres: true);

/// <summary>The real executable, ended with SIGKILL as soon as it has answered.</summary>
public abstract class StateCrashTests(bool onPostgres) : IDisposable
{
    private static readonly StateEdit Rename = new(StateAction.Rename, 2, Name: "dry");

    private readonly Site _site = new(onPostgres);

    [Fact]
    public async Task Run_KilledAfterEachEditOfAPostedStream_KeepsEveryEditAndItsAlarmChanges()
    {
        (string Method, string Path, string? Body, string[] Names)[] edits =
        [
            ("PUT", "3/name", """{"name":"dry"}""", ["state 1", "state 2", "dry"]),
            ("POST", "2/merge", """{"into":3}""", ["state 1", "dry"]),
            ("PUT", "3/normal", null, ["state 1", "dry"]),
        ];
        string[]? namesBefore = null;
        foreach (var (method, path, body, names) in edits)
        {
            using var victim = Start("Type=http");
            var api = await ApiOfAsync(victim);
            if (namesBefore is null)
            {
                await Pump.PostAsync(api, first: 0, count: 3);
            }
            else
            {
                Assert.Equal(namesBefore, await Pump.NamesAsync(api));
            }

            Assert.Equal(200, await api.StatusAsync(method, $"{Pump.StatesPath}/{path}", body));
            await victim.KillAsync();
            namesBefore = names;
        }

        // The stream goes on to the merged state, which is normal now, and then to the first.
        await using var survivor = await _site.StartAsync(Pump.Settings);
        var states = await Pump.PostAsync(new Api(survivor.Url), first: 3, count: 2);
        await survivor.StopAsync();
        Assert.Equal(namesBefore, states.Select(state => state.Text("name")));
        Assert.Equal(["raised state 2", "cleared state 2", "raised state 3", "updated dry", "cleared dry"], _site.Stored().Story());
    }

    [Fact]
    public async Task Run_KilledAfterAnEditThatIsNewerThanThePosition_StoresTheAlarmsOfAnUnbrokenRun()
    {
        string[] source = Follow(Pump.Stages(first: 0, count: 2));
        using (var victim = Start(source))
        {
            var api = await ApiOfAsync(victim);
            int written = Pump.Stages(first: 0, count: 2).Sum(packet => packet.Samples.Length);
            await Patience.UntilAsync(async () => await SamplesAsync(api) == written);
            Assert.Equal(200, await api.StatusAsync("PUT", $"{Pump.StatesPath}/2/name", """{"name":"dry"}"""));
            await victim.KillAsync();
        }

        Follow(Pump.Stages(first: 2, count: 3));
        using var survivor = Start(source, once: true);
        Assert.Equal(0, (await survivor.ExitAsync()).Code);

        var unbroken = new StreamProcessor(Feed.Stream, Pump.Profile);
        List<Alarm> expected =
        [
            .. Pump.Stages(first: 0, count: 2).SelectMany(unbroken.Take),
            .. unbroken.Edit(Rename),
            .. unbroken.Run(Pump.Stages(first: 2, count: 3)),
        ];
        Assert.Equal(2, expected.Story().Count(line => line == "cleared dry"));
        Assert.Equal(expected.Select(Text), _site.Stored().Select(Text));
    }

    [Fact]
    public async Task Run_KilledAfterAnAlarm_LeavesItsStateToBeRenamedBeforeTheRestart()
    {
        string[] source = Follow(Pump.Stages(first: 0, count: 2));
        using (var victim = Start(source))
        {
            await victim.LoggedAsync("regime raised");
            await victim.KillAsync();
        }

        var renamed = await _site.RunAsync("states", "rename", Feed.Stream, "2", "dry", "--wait", "0");
        Assert.StartsWith("waiting", renamed.Output);
        Follow(Pump.Stages(first: 2, count: 2));
        using var survivor = Start(source, once: true);
        Assert.Equal(0, (await survivor.ExitAsync()).Code);

        string[] expected = ["raised state 2", "updated dry", "cleared dry", "raised state 3", "cleared state 3", "raised dry"];
        Assert.Equal(expected, _site.Stored().Story());
    }

    public void Dispose()
    {
        _site.Dispose();
        GC.SuppressFinalize(this);
    }

    private static string Text(Alarm alarm) => alarm.ToJson().ToJsonString();

    private static async Task<Api> ApiOfAsync(ChildProcess daemon)
    {
        string url = (await daemon.LoggedAsync("Serving")).Split(' ')[^1];
        await daemon.LoggedAsync("Monitoring ");
        return new Api(url);
    }

    private static async Task<double> SamplesAsync(Api api) => (await api.ListAsync("streams")).Sum(stream => stream.Number("samples"));

    /// <summary>Appends packets to a file, and returns the settings of a source that follows it.</summary>
    private string[] Follow(List<Packet> packets)
    {
        string file = _site.Folder.PathOf("feed/pump.mseed");
        File.AppendAllBytes(file, [.. packets.SelectMany(packet => Recordings.MiniSeed(packet.Samples, Feed.Stream, packet.Start))]);
        return ["Type=files", $"Path={file}", "Follow=true", "Speed=0", "PollSeconds=0.01"];
    }

    private ChildProcess Start(string setting) => Start([setting]);

    private ChildProcess Start(string[] source, bool once = false)
    {
        string[] settings = [.. source, .. Pump.Settings, "Urls=http://127.0.0.1:0", _site.Store];
        var overrides = settings.SelectMany(setting => (string[])["--set", Daemon.Qualified(setting)]);
        string[] arguments = ["run", "--config", _site.Folder.Write("site.json", "{}"), .. overrides];
        return ChildProcess.Streammon(once ? [.. arguments, "--once"] : arguments);
    }
}
