using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Tests.TimeSeries;

namespace StreamMonitor.Tests.Cli;

public sealed class FitCommandTests : IDisposable
{
    private static readonly string Sunspots = SeriesFiles.Classic("sunspots");

    private readonly TempFolder _folder = new();

    private string Set => _folder.PathOf("set.json");

    [Fact]
    public async Task Fit_TheSunspots_FindsThePublishedTermsAndBeatsTheAutoregression()
    {
        var line = Assert.Single(await CommandResult.Json("fit", Sunspots, "--holdout", "35", "--report", _folder.PathOf("r.html")));
        Assert.Equal("1,2,9,2:1,8:1,1:3,4:3,1:6,2:4", line.Items("steps").Last().Text("terms"));
        Assert.Equal(1038.81, line.Number("aic"), 0.01);
        Assert.All((string[])["converged", "invertible", "stationary"], name => Assert.True((bool)line[name]!));
        Assert.Equal(135.9, line["holdout"]!.Numbers("mse")[0], 0.05);
        Assert.Equal(214.1, line["holdout"]!.Numbers("arMse")[0], 0.05);
        Assert.Equal(8, File.ReadAllText(_folder.PathOf("r.html")).Split("<svg").Length - 1);
    }

    [Fact]
    public async Task FitThenForecast_WithSeasonalDifferences_GivesThePublishedForecastOfTheLevel()
    {
        string file = SeriesFiles.Classic("unemployment");
        await CommandResult.Json(
            "fit",
            file,
            "--to",
            "1980-06-01",
            "--holdout",
            "24",
            "--difference",
            "1,12",
            "--max-lag",
            "20",
            "--search",
            "ar",
            "--out",
            Set);
        var line = Assert.Single(await CommandResult.Json("forecast", file, "--to", "1978-06-01", "--models", Set, "--horizon", "3"));
        var first = line.Items("forecasts").First();
        Assert.Equal(887083, first.Number("value"), 1100.0);
        Assert.Equal(2 * 1.96 * Math.Sqrt(8.18309e9), first.Number("upper") - first.Number("lower"), 500.0);
        Assert.Contains("\n1981-01 ", (await CommandResult.Of("forecast", file, "--models", Set)).Output);
        Assert.Equal(0, (await CommandResult.Of("simulate", "--models", Set, "--samples", "10000", "--out", _folder.PathOf("x.csv"))).Code);
    }

    [Fact]
    public async Task Fit_TwoStatesOfALoggedWalk_WritesASetThatSimulateClassifyAndTheMonitorTake()
    {
        string calm = Walk("calm", phi: 0.1), worn = Walk("worn", phi: -0.7);
        string[] how = ["--rate", "50", "--log", "--difference", "1", "--order", "1,0,1,1", "--out", Set];
        await CommandResult.Json(["fit", calm, .. how]);
        await CommandResult.Json(["fit", worn, .. how, "--append"]);
        Assert.Equal(["calm", "worn"], (await CommandResult.Json("classify", calm, worn, "--rate", "50", "--models", Set))
            .Select(v => v.Text("model")));

        string drawn = _folder.PathOf("drawn.csv");
        Assert.Equal(
            0, (await CommandResult.Of("simulate", "--models", Set, "--samples", "3000", "--then", "worn:1000", "--out", drawn)).Code);
        var summary = Assert.Single(await CommandResult.Json("inspect", drawn));
        Assert.Equal(50, summary.Number("sampleRate"), 1e-9);
        Assert.InRange(summary.Number("min"), 100, 10_000);
        var alarm = Assert.Single((await CommandResult.Json("replay", drawn, "--models", Set)).Raised("regime"));
        Assert.Equal("worn", alarm.Text("model"));
        Assert.Equal(60, alarm.Time("onset") / 1e9, 1.0);

        var refused = await CommandResult.Of("fit", calm, "--name", "plain", "--search", "ar", "--out", Set, "--append");
        Assert.Equal((1, 2), (refused.Code, ModelSet.Load(Set).Names.Count));
        Assert.Contains("another transform", refused.Error);
    }

    [Fact]
    public void Processor_WithATransformedSet_SurvivesASnapshotAndAllocatesNothing()
    {
        var set = ModelSet.Load(_folder.Write("set.json", """
            {"transform": {"log": "log10", "differences": [3]},
             "models": [{"name": "a", "variance": 1e-6}, {"name": "b", "variance": 1e-6, "ar": [0.7]}]}
            """));
        var profile = new MonitorProfile { Models = set, Kinds = [AlarmKind.Regime] };
        double[] x = Signals.Draw(set, seed: 1, ("a", 3000), ("b", 1000));
        x[1000] = -x[1000];
        var packets = x.Packets(size: 10);
        var whole = packets.Alarms(profile);
        Assert.Equal("b", Assert.Single(whole.Raised(AlarmKind.Regime)).Model);

        var first = new StreamProcessor(Feed.Stream, profile);
        var blocks = packets[..300].ConvertAll(packet => packet.ToBlock());
        blocks[..200].ForEach(block => first.Process(block));
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 200; i < blocks.Count; i++)
        {
            first.Process(blocks[i]);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(whole, StreamProcessor.Restore(Feed.Stream, profile, first.Snapshot()).Run(packets[300..]));
    }

    [Fact]
    public async Task Classify_WithTheOneModelOfAFit_NamesItOrUnknown()
    {
        string file = _folder.Write("x.csv", Processes.Bilinear(0.4, 0.4, 3000, seed: 1));
        var fit = Assert.Single(await CommandResult.Json("fit", file, "--out", Set));
        Assert.Equal(0.4, fit["model"]!.Items("bilinear").First().Number("value"), 0.03);
        var verdicts =
            await CommandResult.Json("classify", file, _folder.Write("y.csv", Signals.Noise(500, 1, deviation: 5)), "--models", Set);
        Assert.Equal(["x", "unknown"], verdicts.Select(verdict => verdict.Text("model")));
    }

    [Fact]
    public async Task Fit_ByPlainAic_SaysWhatIsWrongAndWritesNoModel()
    {
        var result = await CommandResult.Of("fit", Sunspots, "--holdout", "35", "--rule", "aic", "--out", Set, "--json");
        var line = Assert.Single(result.Lines);
        Assert.Equal((1, false, false), (result.Code, File.Exists(Set), (bool)line["invertible"]!));
        Assert.Equal((null, null), (line["holdout"]!["mse"], line["forecasts"]));
        Assert.Contains("not invertible", result.Error);
    }

    [Theory]
    [InlineData("fit", "--keep")]
    [InlineData("forecast")]
    public async Task FitAndForecast_WithAModelThatDiverges_PrintNoResult(params string[] command)
    {
        _folder.Write("set.json", """{"models": [{"name": "m", "variance": 1, "bilinear": [{"x": 1, "e": 1, "value": 0.5}]}]}""");
        var result = await CommandResult.Of([.. command, Sunspots, "--models", Set]);
        Assert.Equal((1, ""), (result.Code, result.Output));
        Assert.Contains("diverge", result.Error);
    }

    [Fact]
    public async Task Fit_AGivenOrderWithItsForms_GivesKernelsThatFollowFromTheCoefficients()
    {
        string file = _folder.Write("x.csv", Processes.Bilinear(0.5, 0.2, 2000, seed: 1));
        var line = Assert.Single(await CommandResult.Json("fit", file, "--order", "1,0,1,1", "--no-constant", "--exact", "--forms"));
        double[] w = [.. line.Items("terms").Select(term => term.Number("value"))];
        Assert.Equal([0.5, 0.2], w, (a, b) => Math.Abs(a - b) < 0.05);
        Assert.Equal(w[0] * w[0], line["forms"]!.Numbers("kernel1")[2], 1e-12);
        Assert.Equal(w[0] * w[1], (double)line["forms"]!["kernel2"]![2]![2]!, 1e-12);
    }

    [Fact]
    public async Task Fit_TheSubsetSearchOnAHighLevel_WarnsAndStillGivesItsVariance()
    {
        string file = _folder.Write("x.csv", Signals.Noise(2000, 1, level: 3e5));
        var line = Assert.Single(await CommandResult.Json("fit", file, "--search", "subset", "--max-terms", "0"));
        Assert.Equal(1, line["stationarity"]!.Numbers("autocovariances")[0], 0.1);
        Assert.Contains("level", Assert.Single(line.Items("warnings")).ToString());
    }

    [Theory]
    [InlineData(2, "only one of", "--order", "1,0,1,1", "--rule", "aic")]
    [InlineData(2, "--rule aic goes with", "--search", "auto", "--rule", "aic")]
    [InlineData(2, "--terms takes", "--terms", "1,x")]
    [InlineData(2, "above --max-lag", "--terms", "9", "--max-lag", "3")]
    [InlineData(2, "--keep goes with", "--keep")]
    [InlineData(1, "less the 250 held out", "--holdout", "250")]
    [InlineData(1, "too short", "--max-lag", "64", "--to", "1800-01-01")]
    public async Task Fit_WithAMistake_NamesIt(int code, string message, params string[] options)
    {
        var result = await CommandResult.Of(["fit", Sunspots, .. options]);
        Assert.Equal((code, ""), (result.Code, result.Output));
        Assert.Contains(message, result.Error);
    }

    [Fact]
    public async Task Forecast_WithABadTransformOrAnotherRate_NamesTheCause()
    {
        const string Models = """ "models": [{"name": "m", "variance": 1}]}""";
        _folder.Write("set.json", """{"transform": {"log": 2, "differences": [0]},""" + Models);
        string error = (await CommandResult.Of("forecast", Sunspots, "--models", Set)).Error;
        Assert.All((string[])["transform.log: must be one of", "transform.differences[0]: must be"], text => Assert.Contains(text, error));
        _folder.Write("set.json", """{"sampleRate": 5,""" + Models);
        Assert.Contains("made for 5 Hz", (await CommandResult.Of("forecast", Sunspots, "--models", Set)).Error);
    }

    public void Dispose() => _folder.Dispose();

    private string Walk(string name, double phi)
    {
        double level = Math.Log(1000);
        return _folder.Write($"{name}.csv", Processes.Bilinear(phi, 0.05, 3000, seed: 1).Select(step => Math.Exp(level += 0.001 * step)));
    }
}
