using StreamMonitor.Service.Host;

namespace StreamMonitor.Tests.Service;

public sealed class SettingsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void Load_SeveralMistakes_ListsEachWithItsKeyAndNoSecret()
    {
        string file = _folder.Write("site.json", """
            {"Monitor":{
              "Sources":{"a":{"Type":"files","Path":"nowhere","Sped":1},"b":{"Type":"pigeon"}},
              "Profiles":{"default":{"AlarmsPerDay":-1,"Window":1000,"Models":"none.json"}},
              "Hooks":{"ops":{"Type":"webhook","Url":"ftp://user:hunter2@127.0.0.1/"}}}}
            """);
        string message = Assert.Throws<InvalidDataException>(() => MonitorSettings.Load(file, [], forDaemon: true)).Message;
        string[] keys =
        [
            "Sources:a:Path", "Sources:a:Sped", "Sources:b:Type", "Hooks:ops:Url",
            "Profiles:default:AlarmsPerDay", "Profiles:default:Window", "Profiles:default:Models",
        ];
        Assert.All(keys, key => Assert.Contains($"site.json, Monitor:{key}: ", message));
        Assert.Equal(keys.Length, message.Split('\n').Length);
        Assert.DoesNotContain("hunter2", message);
    }

    [Fact]
    public void Load_SeveralProfiles_GivesEachStreamTheMostSpecificOne()
    {
        _folder.Write("sets/m.json", """{"models":[{"name":"a","variance":1}]}""");
        string file = _folder.Write("site.json", """
            {"Monitor":{"Profiles":{
              "all":{"Streams":["GE.*"],"AlarmsPerDay":5},
              "one":{"Streams":["GE.APE.*.BH?"],"AlarmsPerDay":6,"Models":"sets/m.json"}}}}
            """);
        var profiles = MonitorSettings.Load(file, [new("Monitor:Profiles:all:AlarmsPerDay", "7")], forDaemon: false).Profiles;
        Assert.Equal([6, 7, 24], ((string[])["GE.APE..BHZ", "GE.WLF..BHZ", "rig"]).Select(stream => profiles.For(stream).AlarmsPerDay));
        Assert.Equal(["a"], profiles.For("GE.APE..BHZ").Models!.Names);
    }

    [Fact]
    public void Load_TooManyValues_NamesTheLimit()
    {
        string file = _folder.Write("site.json", $"{{{string.Join(',', Enumerable.Range(0, 25_000).Select(i => $"\"k{i}\":0"))}}}");
        var error = Assert.Throws<InvalidDataException>(() => MonitorSettings.Load(file, [], forDaemon: false));
        Assert.EndsWith("site.json: it is above the limit of 25000 values", error.Message);
    }

    [Fact]
    public void Load_EveryExampleInConfigs_IsSound()
    {
        var examples =
            Directory.GetFiles(Paths.InRepository("configs"), "*.json").Where(file => File.ReadAllText(file).Contains("\"Monitor\": {"));
        var sources = examples.Where(file => !file.EndsWith(".schema.json", StringComparison.Ordinal))
            .SelectMany(file => MonitorSettings.Load(file, [], forDaemon: true).Sources);
        Assert.Equal(6, sources.DistinctBy(source => source.GetType()).Count());
    }

    public void Dispose() => _folder.Dispose();
}
