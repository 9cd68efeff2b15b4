using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Training;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Engine.Training;

/// <summary>The default settings on real labelled recordings. The figures that docs/training.md quotes are printed.</summary>
public sealed class RealTrainingTests(ITestOutputHelper output)
{
    private static readonly (string Label, string Trained, string Tested)[] Faults =
        [("inner_race", "IR007_0", "IR007_1"), ("ball", "B007_0", "B007_1"), ("outer_race", "OR007at6_0", "OR007at6_1")];

    [Theory]
    [InlineData("pnw/labels.csv", 5, 0.76, 0.1)]
    [InlineData("eeg/labels-intracranial.csv", 5, 0.95, 0.8)]
    [InlineData("eqexp/labels.csv", 16, 15.0 / 16, 0)]
    public async Task Evaluate_CrossValidated_IsAccurateAndRarelyWrongWhenItDecides(
        string labels, int folds, double accuracy, double decided)
    {
        var result = Assert.Single(await CommandResult.Json("evaluate", Paths.Shared($"data/{labels}"), "--folds", $"{folds}"));
        result.AsObject().Remove("verdicts");
        output.WriteLine(result.ToJsonString());
        Assert.InRange(result.Number("balancedAccuracy"), accuracy, 1);
        Assert.InRange(result.Number("decided"), decided, 1);
        Assert.InRange(result.Number("errorAmongDecided"), 0, 0.08);

        // Only the first set has events with several stations.
        Assert.Equal(labels.StartsWith("pnw", StringComparison.Ordinal), result["byEvent"] is not null);
        if (result["byEvent"] is { } byEvent)
        {
            var (pooled, mean, product) = (byEvent["pooled"]!, byEvent["mean"]!, byEvent["product"]!);
            Assert.InRange(pooled.Number("logLoss"), 0, Math.Min(mean.Number("logLoss"), product.Number("logLoss")));
            Assert.InRange(pooled.Number("decided"), 2 * mean.Number("decided"), 1);
            Assert.InRange(pooled.Number("errorAmongDecided"), 0, 0.08);
        }
    }

    [Theory]
    [InlineData("pnw/labels.csv")]
    [InlineData("eeg/labels-intracranial.csv")]
    public void CrossValidate_WithShuffledLabels_IsAtChanceAndHardlyEverDecides(string labels)
    {
        var records = LabelsFile.Read(Paths.Shared($"data/{labels}"), new ReadOptions(_ => { }), _ => { });
        string[] shuffled = [.. records.Select(record => record.Label)];
        new Random(1).Shuffle(shuffled);
        var result =
            Evaluator.CrossValidate(records.Zip(shuffled, (record, label) => record with { Label = label }).ToSet(), 5, _ => { }).Models;

        output.WriteLine($"accuracy {result.BalancedAccuracy:F3}, decided {result.Decided:F3}");
        Assert.InRange(0.5, result.AccuracyInterval().Low, result.AccuracyInterval().High);
        Assert.InRange(result.Decided, 0, 0.0299);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("inner_race")]
    [InlineData("ball")]
    [InlineData("outer_race")]
    public void Process_BearingsSplicedAtAnotherLoad_NamesEachFaultOnceWithinATenthOfASecond(string? leftOut)
    {
        const double Rate = 12_000;
        static double[] Bearing(string name) => Recordings.Read(Paths.Shared($"data/cwru/{name}.csv")).Samples;
        double[] normal = Bearing("Normal_0_12k");
        int half = normal.Length / 2;
        var set = Faults.Where(fault => fault.Label != leftOut)
            .Select(fault => LabelledFolder.Record(fault.Label, 0, Bearing(fault.Trained), rate: Rate))
            .Append(LabelledFolder.Record("normal", 0, normal[..half], rate: Rate))
            .ToSet().Train(_ => { }).Set;

        double[] splice = [.. normal[half..], .. Faults.SelectMany(fault => Bearing(fault.Tested))];
        var alarms = splice.Packets(1000, Rate).Alarms(new MonitorProfile { Models = set }).Raised(AlarmKind.Regime);
        Assert.Equal(
            Faults.Select(fault => fault.Label == leftOut ? ModelSet.UnknownName : fault.Label), alarms.Select(alarm => alarm.Model));
        foreach (var (i, alarm) in alarms.Index())
        {
            double delay = Feed.Seconds(alarm.Time) - ((normal.Length - half + (60_000 * i)) / Rate);
            output.WriteLine($"{alarm.Model} after {delay:F3} s");
            Assert.InRange(delay, 0, 0.1);
        }
    }
}
