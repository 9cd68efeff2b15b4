using Microsoft.AspNetCore.Http;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Sources;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Service.Sources;

public sealed class FdsnTests
{
    private static readonly List<TestRecord> Records = TestNetwork.Records(12_000, "XX.AAA..HHZ", "XX.BBB..HHZ");

    [Fact]
    public async Task Replay_FromAServiceThatIsBusyAndTakesOnlyShortWindows_GivesTheAlarmsOfTheFile()
    {
        await using var service = await StartDataselectAsync(Records, longestSeconds: 40, busyAtFirst: true);
        var result = await Replay(service.Url, "XX.*.--.HHZ");
        Assert.Equal(0, result.Code);
        Assert.All(result.Error.TrimEnd().Split('\n'), note => Assert.Contains("ends within the warm-up", note, StringComparison.Ordinal));
        Assert.Equal(
            Records.Alarms()
                .Select(alarm => alarm.ToJson().ToJsonString())
                .Order(), result.Lines.Select(line => line.ToJsonString())
                .Order());
        Assert.Equal(
            "/fdsnws/dataselect/1/query?net=XX&sta=*&loc=--&cha=HHZ&start=2025-01-01T00:00:00.000&end=2025-01-01T00:02:00.000",
            service.Drain().First().Target);
    }

    [Theory]
    [InlineData(204, "no samples were found")]
    [InlineData(400, "it refuses the request: Bad channel")]
    [InlineData(403, "it needs a login")]
    [InlineData(404, "check the address")]
    [InlineData(200, "did not answer with miniSEED")]
    public async Task Replay_FromAServiceThatGivesNoData_SaysWhyWithoutThePassword(int status, string message)
    {
        await using var service = await Receiver.StartAsync((_, context) =>
            (context.Response.StatusCode = status) == 204 ? Task.CompletedTask : context.Response.WriteAsync("Bad channel\ncode"));
        var result = await Replay(service.Url.Replace("//", "//me:s3cret@", StringComparison.Ordinal), "XX.AAA");
        Assert.Equal(1, result.Code);
        Assert.Contains(message, result.Error);
        Assert.DoesNotContain("s3cret", result.Error);
    }

    /// <summary>A service that sends whole records, which reach outside the window.</summary>
    internal static Task<Receiver> StartDataselectAsync(List<TestRecord> records, double longestSeconds = 1e9, bool busyAtFirst = false) =>
        Receiver.StartAsync((number, context) =>
        {
            var query = context.Request.Query;
            var pattern = StreamPattern.Parse($"{query["net"]}.{query["sta"]}.{query["loc"]}.{query["cha"]}")!;
            Assert.True(DataTime.TryParse($"{query["start"]}", out long start) & DataTime.TryParse($"{query["end"]}", out long end));
            byte[] bytes =
                [.. records.Where(r => pattern.Matches(r.Stream) && r.End > start && r.Packet.Start <= end).SelectMany(r => r.Bytes)];
            context.Response.Headers.RetryAfter = "1";
            context.Response.StatusCode = busyAtFirst && number == 0 ? 503
                : DataTime.SecondsBetween(start, end) > longestSeconds ? 413
                : bytes.Length == 0 ? 204
                : 200;
            return context.Response.StatusCode == 200 ? context.Response.Body.WriteAsync(bytes).AsTask() : Task.CompletedTask;
        });

    private static Task<CommandResult> Replay(string url, string streams) =>
        CommandResult.Of("replay", "--json", "--fdsn", url, "--streams", streams, "--start", "2025-01-01", "--end", "2025-01-01T00:02:00Z");
}
