using System.Globalization;
using System.Text.Json.Nodes;

namespace StreamMonitor.Tests.Cli;

/// <summary>Learnt states in <c>replay</c>, with the default settings.</summary>
public sealed class ReplayStatesTests(ITestOutputHelper output) : IDisposable
{
    private const string CityDay = "data/continuous/DK.COP.BHZ.2009.050.mseed";

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData(500, "at least 6.1 s more to detect events, and 2.6 min more to learn its normal state")]
    [InlineData(10_000, "at least 64 s more to learn its normal state")]
    public async Task ARecordingThatEndsWithinTheWarmUp_SaysHowMuchMoreItNeeds(int samples, string need)
    {
        var result = await CommandResult.Of("replay", _folder.Write("short.csv", Signals.Noise(samples, seed: 1)), "--rate", "100");
        Assert.Equal(0, result.Code);
        Assert.Contains($"the recording ends within the warm-up; it needs {need}", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ALongRecordingThatIsFullOfGaps_SaysThatTheyStopTheLearning()
    {
        var series = Signals.Noise(30_000, seed: 1).Select((x, t) => t % 20 == 19 ? double.NaN : x);
        var result = await CommandResult.Of("replay", _folder.Write("gappy.csv", series), "--rate", "100");
        Assert.Contains("its gaps come too often to learn from it", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ManyShortRecordings_GetFourNotesInAll_AndALongOneGetsNone()
    {
        var files = Enumerable.Range(1, 10).Select(k => _folder.Write($"short{k}.csv", Signals.Noise(2000, seed: k)));
        string[] notes = (await CommandResult.Of(["replay", "--each", .. files, "--rate", "100"])).Error.TrimEnd().Split('\n');
        Assert.Equal(4, notes.Length);
        Assert.Contains("7 more stream(s) end within the warm-up", notes[^1], StringComparison.Ordinal);
        Assert.Empty((await CommandResult.Of("replay", _folder.Write("long.csv", Signals.Noise(20_000, seed: 1)), "--rate", "100")).Error);
    }

    [Fact]
    public async Task ADayOfCityNoise_HasAFewStates_AndGivesTheLinesThatTheReadmeShows()
    {
        string[] lines = (await CommandResult.Of("replay", Paths.Shared(CityDay))).Output.Split('\n');
        var readme = File.ReadLines(Paths.InRepository("README.md"));
        string[] shown = [.. readme.Where(line => line.StartsWith("2009-", StringComparison.Ordinal))];
        Assert.Contains(shown, line => line.Contains("A new state", StringComparison.Ordinal));
        Assert.All(shown, line => Assert.Contains(line, lines));

        int changes = Reigns(await CommandResult.Json("replay", Paths.Shared(CityDay))).Count;
        output.WriteLine($"{changes} changes of state");
        Assert.InRange(changes, 1, 8);
    }

    [Fact]
    public async Task ANuclearTestWithItsHalfHourOfCoda_IsNoState() =>
        Assert.Empty(Reigns(await CommandResult.Json("replay", Paths.Shared("data/continuous/IC.MDJ.2017.246.mseed"))));

    [Fact]
    public async Task UnlabelledBearingRecordings_EachGetAName_AndTheHealthyOneIsRecognised()
    {
        IEnumerable<double> Read(string name) =>
            File.ReadLines(Paths.Shared($"data/cwru/{name}.csv")).Skip(1).Select(line => double.Parse(line, CultureInfo.InvariantCulture));

        string[] names = ["Normal_0_12k", "IR007_0", "B007_0", "OR007at6_0", "IR021_0", "B021_0", "OR021at6_0", "Normal_0_12k"];
        var changes = await CommandResult.Json("replay", _folder.Write("bearings.csv", names.SelectMany(Read)), "--rate", "12000");
        Assert.Equal(["state 2", "state 3", "state 4", "state 5", "state 6", "state 7", "state 1"], Reigns(changes));
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>The states that took over, in order.</summary>
    private static List<string?> Reigns(List<JsonNode> changes)
    {
        var regimes = changes.Where(change => change.Text("kind") == "regime");
        var entries = regimes.Where(change => change.Text("state") == "raised" || change.Text("successor") == "state 1");
        return [.. entries.Select(change => change.Text("successor") ?? change.Text("model"))];
    }
}
