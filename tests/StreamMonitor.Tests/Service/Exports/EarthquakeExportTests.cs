using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;
using static StreamMonitor.Tests.Support.SyntheticAlarms;

namespace StreamMonitor.Tests.Service.Exports;

public sealed class EarthquakeExportTests
{
    [Fact]
    public async Task Alarms_AsCsvAndAsATable_HaveTheNewFieldsAfterTheOld()
    {
        using var site = new Site();
        await using var daemon = await site.StartAsync();
        await StoreAsync(daemon, Sensor, Located, Withdrawn with { Stream = "YY" });

        string[] lines = (await site.RunAsync("alarms", "--format", "csv")).Output.Split('\n', StringSplitOptions.TrimEntries);
        Assert.StartsWith(
            "id,kind,state,stream,onset,time,statistic,threshold,model,probability,summary,network,acknowledged,label,", lines[0]);
        string Row(string stream) => lines.Single(line => line.Contains($",\"{stream}\",", StringComparison.Ordinal));
        Assert.EndsWith(
            """,1234.5,2.5E-06,"m/s",6,"XX.ABC..HHZ XX.ABC..HHN XX.ABC..HHE","2025-01-01T00:00:03.500Z",,,,,,,,""", Row(Sensor.Stream));
        Assert.EndsWith(""","2025-01-01T00:00:00.250Z",-38.4123,175.9,7.3,0.04,2.13,0,""", Row("XX"));
        Assert.EndsWith(",3,true", Row("YY"));

        string table = (await site.RunAsync("alarms")).Output;
        Assert.Matches(@"7 km deep\. +2\.13 +-38\.412, 175\.900, 7\.3 km", table);
        Assert.Matches(@"withdrawn +YY.*no earthquake\.\r?\n", table);
        Assert.Contains("2.5E-06 m/s", table);
    }

    [Fact]
    public async Task TheApi_ListsEachEventOnce_LabelsTheFirstOfEachStation_AndDescribesEveryField()
    {
        using var site = new Site();
        await using var daemon = await site.StartAsync();
        await StoreAsync(daemon, [.. Events, Withdrawn]);
        var api = new Api(daemon.Url);

        var story = await api.JsonAsync($"alarms/{Located.Id}");
        Assert.Equal(Events.Select(each => each.Id), story.Items("events").Select(each => each.Text("id")));

        await api.JsonAsync($"alarms/{Located.Id}/label", "PUT", """{"label": "quake"}""");
        var labelled = await api.ListAsync("alarms?label=quake&kind=event");
        Assert.Equal([Unplaced.Id, Channel.Id, Sensor.Id], labelled.Select(each => each.Text("id")));

        var described = (await api.JsonAsync("openapi.json"))["components"]!["schemas"]!["AlarmView"]!["properties"]!;
        var fields = (await api.ListAsync("alarms")).SelectMany(alarm => alarm.AsObject());
        Assert.All(fields, field => Assert.True(described[field.Key] is not null, field.Key));
        Assert.All(story["alarm"]!["origin"]!.AsObject(), field => Assert.NotNull(described["origin"]!["properties"]![field.Key]));
        var pickFields = described["picks"]!["items"]!["properties"]!;
        Assert.All(story["alarm"]!["picks"]![0]!.AsObject(), field => Assert.NotNull(pickFields[field.Key]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task EventsThatEndedBeforeTheyWereAssociated_AreOneGroupOfLabels_AndLeadToTheirNetworkAlarm(bool onPostgres)
    {
        using var site = new Site(onPostgres);
        await using var daemon = await site.StartAsync();
        foreach (char station in "ABC")
        {
            await Site.SendAsync(daemon, Site.Quake, $"XX.{station}..HHZ");
        }

        await daemon.UntilAsync(() => daemon.Alarms.Any(change => change.Kind == AlarmKind.Network));
        var network = daemon.Alarms.First(change => change.Kind == AlarmKind.Network);
        var api = new Api(daemon.Url);
        await api.JsonAsync($"alarms/{network.Id}/label", "PUT", """{"label": "quake"}""");
        Assert.Equal(network.Id, (await api.JsonAsync($"alarms/{network.Picks[0].Event}"))["alarm"]!.Text("network"));

        await site.RunAsync("alarms", "--export-labels", site.Folder.PathOf("labels"));
        var rows = File.ReadLines(site.Folder.PathOf("labels/labels.csv")).Skip(1);
        Assert.Equal([network.Id, network.Id, network.Id], rows.Select(row => row.Split(',')[3]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ASearchForAChannel_FindsTheEventOfItsSensor(bool onPostgres)
    {
        using var site = new Site(onPostgres);
        await using var daemon = await site.StartAsync();
        await StoreAsync(daemon, Sensor, Event("XX.ABC..HH", 9), Event("XX.ABC..HH", 10) with { Kind = AlarmKind.Quality });

        using var store = AlarmStore.Open(site.Database);
        string[] Found(string pattern) => [.. store.Search(new AlarmQuery { Stream = pattern }, limit: 9).Select(each => each.Change.Id)];
        Assert.All(["XX.ABC..HHZ", "*.HH?", "*abc..hhe*"], pattern => Assert.Equal([Sensor.Id], Found(pattern)));
        Assert.All(["XX.ABC..HH1", "*.BH?", "XX.ABC..HHZZ", ""], pattern => Assert.Empty(Found(pattern)));
        Assert.Equal(3, Found("*").Length);
    }
}
