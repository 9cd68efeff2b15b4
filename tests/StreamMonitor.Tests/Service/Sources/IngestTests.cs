using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;
using StreamMonitor.Service.Host;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Service.Sources;

public sealed class IngestTests
{
    private static readonly HttpClient Client = new();

    [Theory]
    [InlineData("", """{"stream":"a","start":"2025-01-01T00:00:00Z","samples":[1]}""", 400, "needs sampleRate")]
    [InlineData("", """{"stream":"a","start":"noon","sampleRate":1,"samples":[1]}""", 400, "the time 'noon'")]
    [InlineData("", """{"stream":"a","start":0,"sampleRate":0,"samples":[1]}""", 400, "sample rate must be")]
    [InlineData("", """[{"stream":"a","start":0,"sampleRate":1,"samples":[1]},{"stream":""", 400, "not valid JSON")]
    [InlineData("?stream=a", "value\n1\n2\n", 400, "needs start")]
    [InlineData("?stream=a&start=2025-01-01", "value\n1\n2\n", 400, "needs sampleRate")]
    [InlineData("?stream=a&start=2025-01-01&sampleRate=1", "value\n1\nx\n3\n4\n", 400, "line 3")]
    [InlineData("", "", 400, "empty")]
    public async Task Post_ABadBody_SaysWhyAndTakesNothing(string query, string body, int status, string message)
    {
        await using var daemon = await Start();
        using var response = await PostAsync(daemon, body, query);
        Assert.Equal((status, 0), ((int)response.StatusCode, daemon.Source().Samples));
        Assert.Contains(
            message, (await response.Content.ReadFromJsonAsync<JsonNode>(TestContext.Current.CancellationToken))!.Text("detail"));
    }

    [Fact]
    public async Task Post_ATableOfElapsedTimes_KeepsItsOwnRate()
    {
        await using var daemon = await Start();
        (await PostAsync(daemon, "Time (s),g\n0,1\n0.0005,2\n0.001,3\n", "?stream=a&start=2025-01-01")).EnsureSuccessStatusCode();
        await daemon.UntilAsync(() => daemon.Streams.Any(stream => stream.Samples == 3));
        Assert.Equal(2000, daemon.Streams.Single().SampleRate);
    }

    [Fact]
    public async Task Post_PastTheLimitsOnSizeAndStreams_IsRefusedAndNamesTheSetting()
    {
        await using var daemon = await Start("Limits:RequestBytes=1000", ":MaxStreams=1");
        async Task<string> Answer(string stream, int samples)
        {
            using var response = await PostAsync(daemon, Json(stream, new double[samples].Packets(samples)[0]));
            return $"{(int)response.StatusCode} {await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken)}";
        }

        Assert.Equal("202 {\"samples\":10}", await Answer("a", 10));
        Assert.Matches("^413 .*Monitor:Limits:RequestBytes", await Answer("a", 600));
        Assert.Matches("^422 .*Monitor:MaxStreams", await Answer("b", 10));
    }

    [Fact]
    public async Task Post_AGzippedBodyThatUnpacksTooFar_NamesTheSettingThatAllowsMore()
    {
        await using var daemon = await Start("Limits:RequestBytes=1000");
        using var response = await PostAsync(daemon, Waveforms.SampleFiles.Gzip(Recordings.MiniSeed(new double[1000])));
        Assert.Contains(
            "the limit of 2000 bytes (Monitor:Limits:RequestBytes, times 2)",
            await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken));
    }

    [Fact]
    public async Task Post_WhileThePipelineIsFull_Answers429WithRetryAfterAndLosesNothing()
    {
        await using var daemon = await Start();
        using var stalled = new ManualResetEventSlim();
        await daemon.Get<MonitorService>().Intake.Workers.QueueOnEachAsync(_ => stalled.Wait(Patience.Limit));
        var first = PostAsync(daemon, string.Join('\n', TestNetwork.Counts(20_000, 1).Packets(10).Select(packet => Json("a", packet))));
        await daemon.UntilAsync(() => daemon.Get<MonitorService>().Intake.Workers.IsFull);

        using var refused = await PostAsync(daemon, Json("b", new double[1].Packets()[0]));
        string? fault = (await new Api(daemon.Url).JsonAsync("/healthz"))["faults"]!.Text("pipeline");
        stalled.Set();
        Assert.Contains("alarms are late", fault);
        Assert.Equal((HttpStatusCode.TooManyRequests, TimeSpan.FromSeconds(1)), (refused.StatusCode, refused.Headers.RetryAfter?.Delta));
        Assert.Equal((HttpStatusCode.Accepted, 20_000), ((await first).StatusCode, daemon.Source().Samples));
    }

    [Theory]
    [InlineData("t0ken", "Authorization", "Bearer t0ken", 202)]
    [InlineData("t0ken", "Authorization", "Bearer other", 401)]
    [InlineData("", "Origin", "http://127.0.0.1:1", 403)]
    public async Task Post_WithATokenOrFromAPage_IsTakenOnlyWithTheRightToken(string token, string header, string value, int status)
    {
        await using var daemon = await Start($"Token={token}");
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{daemon.Url}/api/v1/ingest") { Headers = { { header, value } } };
        request.Content = new StringContent(Json("a", new double[1].Packets()[0]));
        Assert.Equal(status, (int)(await Client.SendAsync(request, TestContext.Current.CancellationToken)).StatusCode);
    }

    [Fact]
    public void Load_AnHttpSourceThatOtherMachinesCanReach_NeedsAToken() => Assert.Contains(
        "Monitor:Sources:s:Token: is needed",
        Assert.Throws<InvalidDataException>(() => Daemon.Settings(null, "Type=http", "Urls=http://*:5080")).Message);

    internal static string Json(string stream, Packet packet) => new JsonObject
    {
        ["stream"] = stream,
        ["start"] = DataTime.Format(packet.Start),
        ["sampleRate"] = packet.Rate,
        ["samples"] = new JsonArray([.. packet.Samples.Select(x => (JsonNode)x)]),
    }.ToJsonString();

    internal static Task<Daemon> Start(params string[] more) => Daemon.StartAsync(["Type=http", "Urls=http://127.0.0.1:0", .. more]);

    internal static Task<HttpResponseMessage> PostAsync(Daemon daemon, string body, string query = "") =>
        PostAsync(daemon, Encoding.UTF8.GetBytes(body), query);

    internal static Task<HttpResponseMessage> PostAsync(Daemon daemon, byte[] body, string query = "") =>
        Client.PostAsync($"{daemon.Url}/api/v1/ingest{query}", new ByteArrayContent(body));
}
