using System.IO.Compression;
using System.Net.ServerSentEvents;
using System.Text;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Tests.Service.Web;

public sealed class SqliteApiTests() : ApiTests(onPostgres: false);

public sealed class PostgresApiTests() : ApiTests(onPostgres: true);

public abstract class ApiTests(bool onPostgres) : IDisposable
{
    private readonly Site _site = new(onPostgres);

    [Fact]
    public async Task Alarms_AreFilteredPagedAndExported()
    {
        await using var daemon = await _site.StartAsync();
        await Site.SendAsync(daemon, TestNetwork.Counts(19_100, 1).Packets(), "a_1");
        await Site.SendAsync(daemon, Site.Quake, "=ab1");
        await daemon.UntilAsync(() => daemon.Alarms.Count == 11);
        var api = new Api(daemon.Url);
        async Task<List<double>> OnsetsAsync(string query) =>
            [.. (await api.ListAsync($"alarms{query}")).Select(alarm => Math.Round(Feed.Seconds(alarm.Time("onset"))))];

        using var first = await api.SendAsync("GET", "alarms?stream=*A_1&limit=2");
        Assert.Equal("5", first.Headers.GetValues("X-Total-Count").Single());
        Assert.Equal([110.0, 70], await OnsetsAsync(first.Headers.GetValues("Link").Single().Split('<', '>')[1]));
        Assert.Equal([190.0], await OnsetsAsync("?open=true&kind=event"));
        Assert.Equal([70.0], await OnsetsAsync("?since=2025-01-01T00:01:00Z&until=2025-01-01T00:01:30Z"));
        Assert.Empty(await OnsetsAsync("?stream=%27%20OR%201=1--"));
        string[] csv = Encoding.UTF8.GetString(await api.BytesAsync("alarms/export?stream==*")).Trim().Split('\n');
        Assert.Equal((3, "\"'=ab1\""), (csv.Length, csv[1].Split(',')[3]));
        Assert.Equal(["=ab1", "a_1"], (await api.ListAsync("streams?sort=-state")).Select(stream => stream.Text("stream")));
        Assert.Equal("a_1", Assert.Single(await api.ListAsync("streams?state=alarm")).Text("stream"));
    }

    [Fact]
    public async Task BadRequests_GetProblemDetailsThatSayWhy()
    {
        await using var daemon = await _site.StartAsync();
        await Site.SendAsync(daemon, Site.Quake);
        await daemon.UntilAsync(() => !daemon.Alarms.IsEmpty);
        string label = $"alarms/{daemon.Alarms.First().Id}/label";
        (string Method, string Path, string? Body, int Status, string Detail)[] cases =
        [
            ("GET", "alarms?kind=quake", null, 400, "kind must be one of event"),
            ("GET", "alarms?since=noon", null, 400, "since must be a time"),
            ("GET", "alarms?limit=1001", null, 400, "limit from 1 to 1000"),
            ("GET", "alarms?offset=x", null, 400, "Offset"),
            ("GET", "alarms?model=%00", null, 400, "no control characters"),
            ("GET", "streams?sort=size", null, 400, "sort must be one of"),
            ("GET", "streams/x", null, 404, "no stream 'x'"),
            ("POST", "alarms/x/acknowledge", null, 404, "no alarm has the id 'x'"),
            ("PUT", label, """{"label":"=1+1"}""", 400, "begins with a letter"),
            ("PUT", label, "{}", 400, "label"),
            ("POST", "silences", """{"streams":"*","hours":1e9}""", 400, "up to 8784 hours"),
            ("POST", "silences", """{"streams":null}""", 400, "streams"),
            ("PATCH", "alarms", null, 405, ""),
        ];
        foreach (var (method, path, body, status, detail) in cases)
        {
            var problem = await new Api(daemon.Url).JsonAsync(path, method, body);
            Assert.True(
                problem.Number("status") == status && $"{problem["detail"]}".Contains(detail, StringComparison.Ordinal), $"{problem}");
        }
    }

    [Fact]
    public async Task Events_AfterAReconnection_GoOnWhereTheyLeftOff_AndAClientThatNeverReadsHoldsUpNothing()
    {
        await using var daemon = await _site.StartAsync();
        var api = new Api(daemon.Url);
        async Task<List<SseItem<string>>> ReadAsync(string type, int count, params (string, string)[] headers)
        {
            using var response = await api.SendAsync("GET", "events", null, headers);
            var items = SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync();
            return await items.Where(item => item.EventType == type).Take(count).ToListAsync().AsTask().Bounded();
        }

        using var deaf = await api.SendAsync("GET", "events");
        string last = (await ReadAsync("tick", 1))[0].EventId!;
        var packets = TestNetwork.Counts(40_000, 1).Packets();
        await Site.SendAsync(daemon, packets);
        await daemon.UntilAsync(() => daemon.Alarms.Count == 20);
        Assert.Equal(
            packets.Alarms().Select(alarm => alarm.ToJson().ToJsonString()),
            (await ReadAsync("alarm", 20, ("Last-Event-ID", last))).Select(item => item.Data));
    }

    [Fact]
    public async Task Labels_Exported_TrainASetThatNamesTheNextEventWithEveryClassesProbability()
    {
        List<Packet> Event(int seed) =>
            ((double[])[.. LabelledFolder.Event(seed % 2 == 0 ? LabelledFolder.Low : LabelledFolder.High, seed)]).Packets()
            .Concat(Signals.Noise(3000, seed, deviation: 1e-3).Packets().Select(packet => packet.Shifted(35))).ToList();
        string set = _site.Folder.PathOf("set.json");
        await using (var daemon = await _site.StartAsync("Profiles:all:Kinds=event"))
        {
            var api = new Api(daemon.Url);
            for (int seed = 0; seed < 24; seed++)
            {
                await Site.SendAsync(daemon, Event(seed), $"s{seed}");
                await daemon.UntilAsync(() => daemon.Alarms.Any(alarm => alarm.Stream == $"s{seed}" && alarm.State == AlarmState.Cleared));
                string id = daemon.Alarms.First(alarm => alarm.Stream == $"s{seed}").Id;
                await api.JsonAsync($"alarms/{id}/label", "PUT", seed % 2 == 0 ? """{"label":"low, \"slow\""}""" : """{"label":"high"}""");
            }

            await daemon.Get<StreamMonitor.Service.Host.MonitorService>().Intake.PulseAsync();
            ZipFile.ExtractToDirectory(new MemoryStream(await api.BytesAsync("labels/export")), _site.Folder.Root);
        }

        string table = _site.Folder.PathOf("labelled-event/labels.csv");
        Assert.Equal(0, (await _site.RunAsync("alarms", "--export-labels", _site.Folder.PathOf("again"))).Code);
        Assert.Equal(File.ReadAllText(table), File.ReadAllText(_site.Folder.PathOf("again/labels.csv")));
        Assert.Equal(0, (await CommandResult.Of("train", table, "--out", set)).Code);

        await using var taught = await _site.StartAsync($"Profiles:all:Models={set}");
        await Site.SendAsync(taught, Event(100), "new");
        await taught.UntilAsync(() => taught.Alarms.Any(alarm => alarm is { Kind: AlarmKind.Event, State: AlarmState.Cleared }));
        var story = await new Api(taught.Url).JsonAsync($"alarms/{taught.Alarms.First().Id}");
        var classes = story.Items("changes").Last(change => change["probabilities"] is not null)["probabilities"]!;
        Assert.Equal("low, \"slow\"", story["alarm"]!.Text("leading"));
        Assert.Equal(1 - story["alarm"]!.Number("probability"), classes.Number("high"), 1e-3);
    }

    [Fact]
    public async Task AnAlarm_LinksFromItsHooksToItsPage_WhichHasItsDeliveriesAndItsWaveform()
    {
        await using var receiver =
            await Receiver.StartAsync((n, context) => Task.FromResult(context.Response.StatusCode = n == 0 ? 400 : 200));
        await using var daemon =
            await _site.StartAsync(["Web:PublicUrl=https://monitor.example/quakes/", .. Site.Webhook("ops", receiver)]);
        await Site.SendAsync(daemon, Site.Quake.Where((_, i) => i != 20));
        var (api, posted) = (new Api(daemon.Url), JsonNode.Parse((await receiver.NextAsync()).Body)!);
        Assert.Equal($"https://monitor.example/quakes/#/alarms/{posted["id"]}", posted.Text("url"));

        string path = $"alarms/{posted["id"]}";
        async Task<bool> IsAsync(string state) => (await api.JsonAsync(path)).Items("deliveries").First().Text("state") == state;
        await Patience.UntilAsync(() => IsAsync("failed"));
        Assert.Equal(1, (await api.JsonAsync($"{path}/resend", "POST")).Number("deliveries"));
        await Patience.UntilAsync(() => IsAsync("sent"));

        string id = daemon.Alarms.First(alarm => alarm.Kind == AlarmKind.Event).Id;
        string file = _site.Folder.Write("w.mseed", await api.BytesAsync($"alarms/{id}/waveform?format=mseed"));
        var read = Assert.Single(await CommandResult.Json("inspect", file));
        double sum = Site.Quake.Where((_, i) => i != 20).Sum(packet => packet.Samples.Sum());
        Assert.Equal((3900, 2, sum), (read.Number("samples"), read.Number("segments"), read.Number("sum")));
    }

    [Fact]
    public async Task Stream_ItsSpectrum_IsPowerPerHertzWithItsPeakAtTheTone()
    {
        await using var daemon = await _site.StartAsync();
        await Site.SendAsync(
            daemon, Signals.Noise(6000, seed: 1).Select((x, t) => x + (2 * Math.Sin(Math.Tau * 0.25 * t))).ToArray().Packets());
        var spectrum = (await new Api(daemon.Url).JsonAsync($"streams/{Feed.Stream}"))["spectrum"]!;
        var (power, step) = (spectrum.Numbers("power"), spectrum.Number("stepHz"));
        Assert.Equal(25, step * Array.IndexOf(power, power.Max()));
        Assert.Equal(1 + 2, step * power.Sum(), 0.15);
    }

    public void Dispose()
    {
        _site.Dispose();
        GC.SuppressFinalize(this);
    }
}
