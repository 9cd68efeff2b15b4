using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Training;
using StreamMonitor.TimeSeries.Bilinear;
using static StreamMonitor.Tests.Support.LabelledFolder;

namespace StreamMonitor.Tests.Cli;

/// <summary>Sets that know only the healthy state. The bearings are real, and the other series are synthetic.</summary>
public sealed class OneClassTests : IDisposable
{
    // The resonance of Low, moved a little, at about the same level.
    private static readonly BilinearModel Moved = new(1.3, ar: [1.1, -0.7]);

    private readonly TempFolder _folder = new();

    private string Models => _folder.PathOf("healthy.json");

    [Theory]
    [InlineData("fit", "B007_0")]
    [InlineData("train", "B007_0")]
    [InlineData("train", "IR007_0")]
    [InlineData("train", "OR021at6_0")]
    public async Task Replay_ABearingThatWearsOut_RaisesOneUnknownWhichStays(string command, string fault)
    {
        const int Half = 30_000;
        static double[] Bearing(string name) => Recordings.Read(Paths.Shared($"data/cwru/{name}.csv")).Samples;
        double[] normal = Bearing("Normal_0_12k");
        LabelledRecord[] records = [Record("healthy", 0, normal[..Half], rate: 12_000)];
        string labels = records.Save(_folder);
        string[] input = command == "train" ? [labels] : [_folder.PathOf("healthy0.csv"), "--name", "healthy"];
        await CommandResult.Json([command, .. input, "--out", Models]);

        double[] worn = [.. normal[Half..(2 * Half)], .. Bearing(fault)];
        var alarm = Assert.Single(worn.Packets(1000, 12_000).Alarms(Profile()));
        Assert.Equal("unknown", alarm.Model);
        Assert.InRange(Feed.Seconds(alarm.Time), 2.5, 2.6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public async Task Train_OneStateFromAnyNumberOfRecords_GivesASetThatNoticesAChangeAndTheReturn(int records)
    {
        await TrainAsync(Healthy(records));
        double[] series = [.. Draw(Low, 20_000, 101), .. Draw(Moved, 15_000, 102), .. Draw(Low, 10_000, 103)];
        var changes = Interruptions.AssertHarmless(series, Profile());
        Assert.Equal([("unknown", null), ("unknown", "healthy")], changes.Select(change => (change.Model, change.Successor)));
        Assert.InRange(Feed.Seconds(changes[0].Time), 200, 280);
        Assert.InRange(Feed.Seconds(changes[1].Time), 350, 430);
    }

    [Fact]
    public async Task Train_HealthyRecordsThatDiffer_AllowsForTheDifferences()
    {
        static BilinearModel Variant(int i) => i % 2 == 0 ? Low : new BilinearModel(1, ar: [0.8, -0.7]);
        await TrainAsync(Enumerable.Range(0, 8).Select(i => Record("healthy", i, Draw(Variant(i), 4000, i))));
        double[] series = [.. Draw(Variant(0), 20_000, 101), .. Draw(Variant(1), 20_000, 102), .. Draw(High, 10_000, 103)];
        Assert.InRange(Feed.Seconds(Assert.Single(series.Alarms(Profile())).Time), 400, 480);
    }

    [Fact]
    public async Task Train_OneState_ReportsFalseAlarmsAndNoAccuracy()
    {
        var validation = (await TrainAsync(Healthy(6)))["validation"]!;
        Assert.Equal(0, validation.Number("unknown"));
        Assert.All(["balancedAccuracy", "interval", "errorAmongDecided", "baseline"], key => Assert.Null(validation[key]));

        string report = (await CommandResult.Of("train", _folder.PathOf("labels.csv"), "--out", Models)).Output;
        Assert.Contains("does not show which faults would be caught", report);
        Assert.DoesNotContain("accuracy", report);
    }

    [Fact]
    public async Task Train_AnOddRecordAmongTheHealthy_CountsItAsAFalseAlarm()
    {
        var summary = await TrainAsync(Healthy(5).Append(Record("healthy", 9, Draw(High, 6000, 9))));
        Assert.Equal(1, summary["validation"]!["confusion"]!["healthy"]!.Number("unknown"));
    }

    [Fact]
    public async Task ClassifyAndEvaluate_WithOneState_TellItFromAnythingElse()
    {
        await TrainAsync(Healthy(1));
        double[] louder = Array.ConvertAll(Draw(Low, 3000, 102), x => 1.3 * x);
        LabelledRecord[] records =
        [
            Record("healthy", 1, Draw(Low, 3000, 101)),
            Record("healthy", 2, louder),
            Record("healthy", 3, Draw(High, 3000, 103)),
            Record("worn", 4, Draw(Moved, 3000, 104)),
        ];
        string labels = records.Save(_folder, "new.csv");

        var files = records.Select(record => _folder.PathOf($"{record.File}.csv"));
        var verdicts = await CommandResult.Json(["classify", .. files, "--rate", "100", "--models", Models]);
        Assert.Equal(["healthy", "healthy", "unknown", "unknown"], verdicts.Select(verdict => verdict.Text("model")));

        string page = _folder.PathOf("page.html");
        var figures = Assert.Single(await CommandResult.Json("evaluate", labels, "--models", Models, "--report", page));
        Assert.Equal(((2.0 / 3) + 1) / 2, figures.Number("balancedAccuracy"), 1e-9);
        Assert.Contains("false alarm", File.ReadAllText(page));
    }

    [Fact]
    public async Task Evaluate_WithOneModelThatWasNotTrained_CountsBothKindsOfError()
    {
        File.WriteAllText(Models, new ModelSet(["healthy"], [Low]).ToJson().ToJsonString());
        LabelledRecord[] records =
        [
            Record("healthy", 1, Draw(Low, 3000, 101)),
            Record("worn", 2, Draw(Moved, 3000, 102)),
            Record("worn", 3, Draw(Low, 3000, 103)),
        ];
        var figures = Assert.Single(await CommandResult.Json("evaluate", records.Save(_folder), "--models", Models));
        Assert.Equal(0.75, figures.Number("balancedAccuracy"));
    }

    [Fact]
    public async Task Train_OneClassOfEvents_IsRefusedWithTheWayOut()
    {
        var result = await CommandResult.Of("train", Events(4).Where(record => record.Label == "low").Save(_folder), "--out", Models);
        Assert.Equal(1, result.Code);
        Assert.Contains("--kind regime", result.Error);
        Assert.False(File.Exists(Models));
    }

    public void Dispose() => _folder.Dispose();

    private static IEnumerable<LabelledRecord> Healthy(int records) =>
        Enumerable.Range(0, records).Select(i => Record("healthy", i, Draw(Low, 30_000 / records, i)));

    private MonitorProfile Profile() => new() { Models = ModelSet.Load(Models), Kinds = [AlarmKind.Regime] };

    private async Task<JsonNode> TrainAsync(IEnumerable<LabelledRecord> records) =>
        Assert.Single(await CommandResult.Json("train", records.Save(_folder), "--out", Models));
}
