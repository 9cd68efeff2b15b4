using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Tests.Cli;

/// <summary><c>init</c>, <c>check</c>, the schemas, and life under systemd.</summary>
public sealed class SetUpTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Init_WritesSettingsThatWork_AndNeverOverwrites()
    {
        string file = _folder.PathOf("site.json");
        Assert.Equal(0, (await CommandResult.Of("init", "--config", file)).Code);
        Assert.Equal(1, (await CommandResult.Of("init", "--config", file)).Code);
        Assert.True(IsValid("settings", File.ReadAllText(file)));

        await using var daemon = await Daemon.StartAsync(Daemon.Settings(file, "Urls=http://127.0.0.1:0"));
        File.Copy(Paths.InRepository("data/demo/XX.NEAR..HHZ.mseed"), _folder.PathOf("incoming/near.mseed"));
        await daemon.LoggedAsync("event cleared");
        await daemon.StopAsync();
        Assert.Equal(2, File.ReadAllLines(_folder.PathOf("state/alarms.jsonl")).Length);
        Assert.Equal(
            2,
            (await CommandResult.Json("alarms", "--config", file, "--kind", "event", "--stream", "XX.N*", "--since", "2025-01-01")).Count);
        Assert.Empty(await CommandResult.Json("alarms", "--config", file, "--until", "2025-01-01T00:00:29Z"));
    }

    [Fact]
    public async Task Check_WithSendTest_TriesEverySourceAndHookAndNamesThoseThatFail()
    {
        await using var receiver = await Receiver.StartAsync();
        string[] settings =
        [
            "Type=seedlink", $"Address=127.0.0.1:{LocalServer.FreePort()}", "Streams=*",
            .. Site.Webhook("good", receiver, "Kinds=event"), .. Site.Hook("bad", "Type=exec", "Command=false"),
        ];
        var result = await CommandResult.Of(
            ["check", "--send-test", "--json", .. settings.SelectMany(each => (string[])["--set", Daemon.Qualified(each)])]);
        Assert.Equal((1, 2), (result.Code, receiver.Drain().Count()));
        Assert.Equal(["source s", "hook bad"], result.Lines.Where(line => line["fault"] is not null).Select(line => line.Text("part")));
    }

    [Theory]
    [InlineData("Monitor:MaxStreams=1", "there is none to send a test to")]
    [InlineData("Monitor:Hooks:phone:Type=ntfy", "that is a Format of the type webhook")]
    public async Task Check_WithSendTestAndNoUsableHook_Fails(string setting, string message)
    {
        var result = await CommandResult.Of("check", "--send-test", "--set", "Monitor:Sources:s:Type=shake", "--set", setting);
        Assert.NotEqual(0, result.Code);
        Assert.Contains(message, result.Output + result.Error);
    }

    [Fact]
    public void Schemas_AreCurrent_TakeEveryExample_AndRefuseAMisspeltKey()
    {
        Assert.True(JsonNode.DeepEquals(
            SettingsSchema.Create(), JsonNode.Parse(File.ReadAllText(Paths.InRepository("configs/settings.schema.json")))));
        var examples =
            Directory.GetFiles(Paths.InRepository("configs"), "*.json").Where(file => !file.Contains(".schema.", StringComparison.Ordinal));
        Assert.All(examples.Append(Paths.InRepository("appsettings.json")).Select(File.ReadAllText), text =>
            Assert.True(IsValid(text.Contains("\"Monitor\"", StringComparison.Ordinal) ? "settings" : "models", text)));
        Assert.True(IsValid("models", LabelledFolder.Events(4).ToSet().Train(_ => { }).Set.ToJson().ToJsonString()));
        Assert.False(IsValid("settings", """{"Monitor":{"Hooks":{"a":{"Type":"file","Pth":"x"}}}}"""));
        Assert.False(IsValid("models", """{"models":[{"name":"a","variance":1,"arr":[1]}]}"""));
        Assert.False(IsValid("models", """{"models":[{"name":"a"}]}"""));
    }

    [Fact]
    public async Task Run_UnderSystemdWithJsonLogs_SaysReadyFeedsTheWatchdogAndSaysStopping()
    {
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        systemd.Bind(new UnixDomainSocketEndPoint(_folder.PathOf("notify")));
        async Task<string> NextAsync()
        {
            var bytes = new byte[100];
            return Encoding.ASCII.GetString(bytes, 0, await systemd.ReceiveAsync(bytes).Bounded());
        }

        using var daemon = ChildProcess.Dotnet(
            "streammon",
            ["run", "--set", "Urls=none", "--set", "Monitor:StateDirectory=", "--set", "Monitor:Sources:demo:Speed=0"],
            ("NOTIFY_SOCKET", _folder.PathOf("notify")),
            ("WATCHDOG_USEC", "4000000"),
            ("Logging__Console__FormatterName", "json"));
        Assert.Equal(("READY=1", "WATCHDOG=1"), (await NextAsync(), await NextAsync()));
        var entry = JsonNode.Parse(await daemon.LoggedAsync("regime raised"))!;
        Assert.Equal("XX.PUMP..HNZ", entry["State"]!.Text("Stream"));

        var stopping = daemon.TerminateAsync();
        while (await NextAsync() != "STOPPING=1")
        {
        }

        Assert.Equal(0, (await stopping).Code);
    }

    public void Dispose() => _folder.Dispose();

    private static bool IsValid(string schema, string text)
    {
        using var document = JsonDocument.Parse(text, new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip });
        return JsonSchema.FromText(File.ReadAllText(Paths.InRepository($"configs/{schema}.schema.json")))
            .Evaluate(document.RootElement)
            .IsValid;
    }
}
