using System.Text.Json.Nodes;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Tests.Cli;

public sealed class FitAtAnyLevelTests : IDisposable
{
    private static readonly BilinearModel Truth = new(1, ar: [0.4], bilinear: [new(1, 1, 0.3)]);

    private readonly TempFolder _folder = new();

    private string Set => _folder.PathOf("set.json");

    [Fact]
    public async Task Fit_ABilinearSeriesOnAnOffset_FindsItsTermAndTheMaTermOfTheOffset()
    {
        var line = Assert.Single(await CommandResult.Json("fit", Series("x", offset: 1000, seed: 1)));

        var model = line["model"]!;
        var term = Assert.Single(model.Items("bilinear"));
        Assert.Equal((1, 1), (term.Number("x"), term.Number("e")));
        Assert.Equal(0.3, term.Number("value"), 0.03);
        Assert.Equal(-300, Assert.Single(model.Numbers("ma")), 30.0);
        Assert.Equal(1, model.Number("variance"), 0.08);
        Assert.Empty(line.Items("warnings"));

        // The mean of the true model is βσ² / (1 − φ) above the offset.
        Assert.Equal(1000.5, line["stationarity"]!.Number("mean"), 0.1);
    }

    [Fact]
    public async Task Fit_ASeriesWithAnMaTerm_FindsTheThreeTrueTerms()
    {
        var truth = new BilinearModel(1, ar: [0.3], ma: [0.4], bilinear: [new(1, 1, 0.3)]);

        var line = Assert.Single(await CommandResult.Json("fit", _folder.Write("x.csv", PlainModel.Draw(truth, 3000, seed: 1))));

        Assert.Equal(["0:0", "1:0", "0:1", "1:1"], line.Items("terms").Select(Lags));
        Assert.Equal([0, 0.3, 0.4, 0.3], line.Items("terms").Select(term => term.Number("value")), (a, b) => Math.Abs(a - b) < 0.06);
    }

    [Fact]
    public async Task Fit_ASeriesThatNeedsNoMaTerm_GetsNone()
    {
        var line = Assert.Single(await CommandResult.Json("fit", Series("x", offset: 0, seed: 1)));

        Assert.Equal(["0:0", "1:0", "1:1"], line.Items("terms").Select(Lags));
    }

    [Theory]
    [InlineData(1e3)]
    [InlineData(1e9)]
    public async Task AModelOnAnOffset_ServesTheOtherCommands(double offset)
    {
        await CommandResult.Json("fit", Series("calm", offset, seed: 1), "--rate", "100", "--out", Set);
        string fresh = Series("fresh", offset, seed: 2);
        string drawn = _folder.PathOf("drawn.csv");

        Assert.Equal(0, (await CommandResult.Of("simulate", "--models", Set, "--samples", "5000", "--out", drawn)).Code);
        Assert.Equal(offset + 0.5, Recordings.Read(drawn).Samples.Average(), 0.2);

        var verdicts = await CommandResult.Json("classify", fresh, drawn, "--rate", "100", "--models", Set);
        Assert.Equal(["calm", "calm"], verdicts.Select(verdict => verdict.Text("model")));
        Assert.Empty((await CommandResult.Json("replay", fresh, "--rate", "100", "--models", Set)).Raised("regime"));

        var forecast = Assert.Single(await CommandResult.Json("forecast", fresh, "--rate", "100", "--models", Set));
        Assert.Equal(1, forecast.Number("varianceRatio"), 0.1);
        var first = forecast.Items("forecasts").First();
        Assert.Equal(2 * 1.96, first.Number("upper") - first.Number("lower"), 0.2);
        Assert.Equal(offset + 0.5, forecast.Items("forecasts").Last().Number("value"), 0.1);
    }

    public void Dispose() => _folder.Dispose();

    private static string Lags(JsonNode term) => $"{term["x"]}:{term["e"]}";

    private string Series(string name, double offset, int seed) =>
        _folder.Write($"{name}.csv", PlainModel.Draw(Truth, 3000, seed).Select(value => offset + value));
}
