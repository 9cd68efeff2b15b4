using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Engine.Stations.Formats;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Metadata;
using StreamMonitor.Service.Storage;
using StreamMonitor.Tests.Service.Sources;
using Site = StreamMonitor.Tests.Support.Site;

namespace StreamMonitor.Tests.Service.Metadata;

/// <summary>How metadata reaches the profiles: from a file, from a station service, and from the store.</summary>
public sealed class MetadataTests : IDisposable
{
    private const string Channel = "XX.AAA..HHZ";
    private const string Start = "2025-01-01";
    private const string End = "2025-01-01T00:02:00Z";
    private const string Header = "station,latitude,longitude,elevation\n";

    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _clock = new(new DateTimeOffset(2025, 3, 1, 0, 0, 0, TimeSpan.Zero));
    private readonly ConcurrentQueue<Inventory> _used = new();

    [Fact]
    public async Task Check_FilesBesideTheSettings_SaysWhatTheyHold_OrWhatIsWrongWithEach()
    {
        string config = _folder.Write("site/site.json", """
            { "Monitor": { "Stations": "s.xml", "Networks": { "n": { "Velocities": "v.csv" } }, "Sources": { "s": { "Type": "shake" } } } }
            """);
        string stations = _folder.Write("site/s.xml", Xml(latitude: 46));
        string velocities = _folder.Write("site/v.csv", "depthKm,vp,vs\n0,5,3\n9,6,3.5\n30,8,4.6\n");
        var parts = (await CommandResult.Json("check", "--config", config)).ToDictionary(line => line.Text("part")!);
        Assert.Equal("1 station(s), and the responses of 1 channel(s)", parts["stations"].Text("loaded"));
        Assert.Equal("3 layer(s)", parts["velocities n"].Text("loaded"));

        File.WriteAllText(stations, Header);
        File.Delete(velocities);
        var refused = await CommandResult.Of("check", "--config", config);
        Assert.Contains($"Monitor:Stations: {stations}: it holds no station", refused.Error);
        Assert.Contains($"Monitor:Networks:n:Velocities: {velocities}: no such file", refused.Error);
    }

    [Fact]
    public void Reload_TheStationsFile_ReachesEveryProfile_AndKeepsTheInventoryUnlessItHasChangedAndIsGood()
    {
        string path = _folder.Write("s.csv", Header + "XX.AAA,1,2,3");
        var settings = Daemon.Settings(null, "Type=shake", $":Stations={path}", "Profiles:p:Streams=XX.*");
        using var live = new LiveSettings(settings, _ => { }, _clock, NullLogger.Instance);
        Inventory AfterWriting(string rows)
        {
            File.WriteAllText(path, Header + rows);
            _clock.Advance(TimeSpan.FromSeconds(3));
            return Assert.Single(live.Profiles.All.Select(profile => profile.Inventory).Distinct());
        }

        live.UseFetched(StationFile.Load(_folder.Write("fetched.xml", Xml(latitude: 46))));
        var first = live.Profiles.Inventory;
        Assert.Equal(1, first.SiteOf(Channel, 0)!.Latitude);
        Assert.Same(first, AfterWriting("XX.AAA,1.0,2.0,3.0"));
        Assert.Same(first, AfterWriting("XX.AAA,100,2,3"));

        var moved = AfterWriting("XX.AAA,10,2,3");
        Assert.Equal(10, moved.SiteOf(Channel, 0)!.Latitude);
        Assert.Equal(4e8, moved.ResponseOf(Channel, 0)!.Sensitivity);
    }

    [Theory]
    [InlineData("")]
    [InlineData("/fdsnws")]
    [InlineData("/fdsnws/station/1/")]
    [InlineData("/fdsnws/station/1/query")]
    public async Task Fetch_ForALiveSource_AsksOnceForEachKindOfPattern_AndBearsWithOneThatIsUnknown(string path)
    {
        await using var service = await Receiver.StartAsync((number, context) => Answer(context, number == 0 ? 200 : 204, Xml(46)));
        var query = Query(service.Url + path, "XX.AAA.--.HH?,YY.*,XX.BBB.--.HH?");
        Assert.Single((await new StationService(query, _clock).FetchAsync(TestContext.Current.CancellationToken)).Sites);
        Assert.Equal(
            [
                "/fdsnws/station/1/query?net=XX&sta=AAA,BBB&loc=--&cha=HH?&start=2025-01-30T00:00:00&level=response",
                "/fdsnws/station/1/query?net=YY&sta=*&loc=*&cha=*&start=2025-01-30T00:00:00&level=response",
            ],
            service.Drain().Select(request => request.Target));
    }

    [Theory]
    [InlineData(204, "", "it has no metadata for these streams and times")]
    [InlineData(400, "Bad\ncode", "it refuses the request: Bad code")]
    [InlineData(403, "", "it needs a login")]
    [InlineData(404, "", "there is no such service")]
    [InlineData(413, "", "it will not send so much")]
    [InlineData(200, "<html/>", "its answer, line 1: it is not StationXML")]
    public async Task Replay_WithAStationServiceThatFails_SaysWhyWithoutThePassword_AndStillGivesItsAlarms(
        int status, string body, string message)
    {
        await using var data = await FdsnTests.StartDataselectAsync(TestNetwork.Records(12_000, Channel));
        await using var service = await Receiver.StartAsync((_, context) => Answer(context, status, body));
        string url = service.Url.Replace("//", "//me:s3cret@", StringComparison.Ordinal);
        var result = await CommandResult.Of(
            "replay", "--json", "--fdsn", data.Url, "--streams", "XX.AAA", "--station-service", url, "--start", Start, "--end", End);
        Assert.Equal(1, result.Code);
        Assert.Contains($"--station-service: the station service at 127.0.0.1: {message}", result.Error);
        Assert.DoesNotContain("s3cret", result.Error);
        Assert.NotEmpty(result.Lines);
        Assert.EndsWith("&start=2025-01-01T00:00:00&end=2025-01-01T00:02:00&level=response", service.Drain().Single().Target);
    }

    [Fact]
    public async Task Updates_FromAServiceThatHangsAtFirst_StartWithoutIt_TryAgain_AndThenRefreshDaily()
    {
        // The service moves its station on the second day, which it tells from the start that is asked for.
        await using var service = await Receiver.StartAsync((number, context) =>
        {
            bool isFirstDay = $"{context.Request.Query["start"]}".StartsWith("2025-01-30", StringComparison.Ordinal);
            return number == 0 ? Task.Delay(Timeout.Infinite, context.RequestAborted) : Answer(context, 200, Xml(isFirstDay ? 46 : 48));
        });
        await using var updates = Updates(service.Url, new SqliteDatabase(null));
        var starting = updates.StartAsync(TestContext.Current.CancellationToken);
        await service.NextAsync();
        _clock.Advance(TimeSpan.FromSeconds(10));
        await starting.Bounded();
        Assert.Empty(_used);

        await AdvanceUntilAsync(() => _used.Count == 1, TimeSpan.FromSeconds(5));
        _clock.Advance(TimeSpan.FromDays(1));
        await AdvanceUntilAsync(() => _used.Count == 2, TimeSpan.FromSeconds(5));
        Assert.Equal([46, 48], _used.Select(inventory => inventory.Sites[0].Latitude));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Updates_AfterARestartWithAServiceThatHangs_HaveTheStoredAnswerAtOnce(bool onPostgres)
    {
        using var site = new Site(onPostgres);
        Directory.CreateDirectory(site.State);
        await site.Database.Open().DisposeAsync();
        await using var service = await Receiver.StartAsync((number, context) =>
            number == 0 ? Answer(context, 200, Xml(latitude: 46)) : Task.Delay(Timeout.Infinite, context.RequestAborted));
        for (int run = 0; run < 2; run++)
        {
            // The clock stands still, so a start that waited for the service would never end.
            await using var updates = Updates(service.Url, site.Database);
            await updates.StartAsync(TestContext.Current.CancellationToken).Bounded();
        }

        Assert.Equal(2, _used.Count);
        Assert.Equal(_used.First().Epochs, _used.Last().Epochs);
        Assert.Equal(2, _used.Last().ResponseOf(Channel, 0)!.Poles.Count);
    }

    [Fact]
    public async Task Updates_OfANodeThatTheServiceRefuses_TakeUpWhatAnotherNodeHasFetched()
    {
        using var site = new Site(onPostgres: true);
        await site.Database.Open().DisposeAsync();
        await using var service = await Receiver.StartAsync((number, context) => Answer(context, number == 1 ? 200 : 403, Xml(46)));
        await using var refused = Updates(service.Url, site.Database);
        await refused.StartAsync(TestContext.Current.CancellationToken).Bounded();
        Assert.Empty(_used);

        await using var other = new StationUpdates([Query(service.Url)], site.Database, _ => { }, _clock, NullLogger.Instance);
        await other.StartAsync(TestContext.Current.CancellationToken).Bounded();
        await AdvanceUntilAsync(() => !_used.IsEmpty, TimeSpan.FromSeconds(5));
        Assert.Equal(46, _used.Single().Sites[0].Latitude);
    }

    [Fact]
    public async Task Run_WithAStationServiceThatGoesAway_LogsIt_AndMonitorsWithTheStoredAnswer()
    {
        using var site = new Site();
        await using var data = await FdsnTests.StartDataselectAsync(TestNetwork.Records(12_000, Channel));
        await using var service = await Receiver.StartAsync((number, context) => Answer(context, number == 0 ? 200 : 404, Xml(46)));
        string[] settings =
        [
            "Type=fdsn", $"Url={data.Url}", "Streams=XX.AAA", $"Start={Start}", $"End={End}", "Resume=false",
            $"StationService={service.Url}", site.Store,
        ];
        await using (var first = await Daemon.StartAsync(settings))
        {
            Assert.Equal(1, first.Count("metadata from the station service at 127.0.0.1 is now in use, with 1 station(s)"));
        }

        await using var second = await Daemon.StartAsync(settings);
        Assert.Equal(1, second.Count("metadata from the store is now in use, with 1 station(s)"));
        await second.LoggedAsync("there is no such service; check the address. Monitoring goes on with the last good answer");
        await second.ReceivedAsync(12_000);
    }

    public void Dispose() => _folder.Dispose();

    private static string Xml(int latitude) => $"""
        <FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX"><Station code="AAA">
        <Latitude>{latitude}</Latitude><Longitude>8.1</Longitude><Elevation>900</Elevation><Channel code="HHZ" locationCode=""><Response>
        <InstrumentSensitivity><Value>4e8</Value><Frequency>5</Frequency><InputUnits><Name>M/S</Name></InputUnits></InstrumentSensitivity>
        <Stage><PolesZeros><Zero><Real>0</Real><Imaginary>0</Imaginary></Zero><Zero><Real>0</Real><Imaginary>0</Imaginary></Zero>
        <Pole><Real>-4.4</Real><Imaginary>4.3</Imaginary></Pole><Pole><Real>-4.4</Real><Imaginary>-4.3</Imaginary></Pole>
        </PolesZeros></Stage></Response></Channel></Station></Network></FDSNStationXML>
        """;

    private static Task Answer(HttpContext context, int status, string body)
    {
        context.Response.StatusCode = status;
        return status == 204 ? Task.CompletedTask : context.Response.WriteAsync(body);
    }

    private static StationQuery Query(string url, string streams = "XX.AAA") =>
        Daemon.Settings(null, "Type=seedlink", "Address=unused", $"Streams={streams}", $"StationService={url}").StationQueries.Single();

    private StationUpdates Updates(string url, Database database) =>
        new([Query(url)], database, _used.Enqueue, _clock, NullLogger.Instance);

    private Task AdvanceUntilAsync(Func<bool> condition, TimeSpan step) => Patience.UntilAsync(() =>
    {
        bool holds = condition();
        _clock.Advance(holds ? TimeSpan.Zero : step);
        return holds;
    });
}
