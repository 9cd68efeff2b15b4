using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Training;

namespace StreamMonitor.Tests.Engine.Training;

public sealed class PoolingTests
{
    private static readonly Lazy<ModelSet> Trained = new(() => InGroupsOfTwo(each: 12).ToSet().Train(_ => { }).Set);

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    [InlineData(0.8)]
    public void Fit_OnGaussianEvidenceOfAKnownCorrelation_FindsIt(double correlation)
    {
        // A log-likelihood ratio with the variance 1 has the mean ±1/2.
        var random = new Random(1);
        (int, IEnumerable<Opinion>) Event(int number)
        {
            double shared = (number % 2 == 0 ? 0.5 : -0.5) + Normal.Sample(random, 0, Math.Sqrt(correlation));
            var ratios = Enumerable.Range(0, 2 + (number % 7)).Select(_ => Normal.Sample(random, shared, Math.Sqrt(1 - correlation)));
            return (number % 2, ratios.Select(ratio => Opinion.OfLeader(0, 1 / (1 + Math.Exp(-ratio)), classes: 2)).ToList());
        }

        var pooling = Pooling.Fit(Enumerable.Range(0, 3000).Select(Event))!;
        Assert.Equal(correlation, pooling.Correlation, tolerance: 0.08);
        Assert.Equal(8, pooling.MostStations);
    }

    [Theory]
    [InlineData(0.0, 9, 36.0)]
    [InlineData(1.0, 9, 6.0)]
    [InlineData(0.0, 1, 6.0)]
    [InlineData(1.0 / 3, 9, 14.696938456699067)]
    public void Of_TwoStationsWithOddsOfFourAndNine_GivesTheClosedForm(double correlation, int mostStations, double odds)
    {
        var set = SetWith(new Pooling(correlation, mostStations), "quake", "blast");
        var verdict = PooledVerdict.Of([[Event("A", "quake", 0.8)], [Event("B", "quake", 0.9)]], _ => set);
        Assert.Equal(odds / (1 + odds), verdict.Probability!.Value, tolerance: 1e-12);
        Assert.Equal((odds > 19 ? "quake" : null, "quake"), (verdict.Model, verdict.Leading));
    }

    [Fact]
    public void Of_OneStation_IsItsOwnVerdict()
    {
        var set = SetWith(new Pooling(0.2, 9), "quake", "blast", "slide");
        var verdict = PooledVerdict.Of([[Event("A", "blast", 0.96)], [Event("B", null, null)]], _ => set);
        Assert.Equal(new PooledVerdict("blast", "blast", 0.96), verdict);
    }

    [Fact]
    public void Of_WithoutOnePoolingForAllStations_TakesTheMean()
    {
        Alarm[][] stations = [[Event("A", "quake", 0.9)], [Event("B", "blast", 0.6)]];
        var plain = SetWith(null, "quake", "blast");
        var pooled = SetWith(new Pooling(0, 9), "quake", "blast");
        Func<string, ModelSet?>[] choices = [_ => plain, _ => null, stream => stream == "A" ? pooled : plain];
        Assert.All(choices, setOf => Assert.Equal(0.65, PooledVerdict.Of(stations, setOf).Probability!.Value, tolerance: 1e-12));
    }

    [Fact]
    public void Of_InAnyOrderOfStationsAndEvents_IsTheSameToTheLastBit()
    {
        var random = new Random(1);
        string[] names = ["quake", "blast", "slide"];
        double?[] probabilities = [null, 0.41, 0.7, 0.93, 1];
        Alarm AnyEvent(int station)
        {
            double? probability = probabilities[random.Next(probabilities.Length)];
            var alarm = Event($"{station}", names[random.Next(names.Length)], probability);
            return probability is null && random.Next(2) == 0 ? alarm with { Model = ModelSet.UnknownName } : alarm;
        }

        for (int trial = 0; trial < 500; trial++)
        {
            var set = SetWith(trial % 2 == 0 ? new Pooling(0.37, 5) : null, names);
            Alarm[][] stations = [.. Enumerable.Range(0, random.Next(1, 8)).Select(i => (Alarm[])[AnyEvent(i), AnyEvent(i)])];
            var expected = PooledVerdict.Of(stations, _ => set);
            random.Shuffle(stations);
            Array.ForEach(stations, events => random.Shuffle(events));
            Assert.Equal(expected, PooledVerdict.Of(stations, _ => set));
        }
    }

    [Fact]
    public void Train_WithoutGroupsOrWithFew_LeavesThePoolingOut()
    {
        var ungrouped = LabelledFolder.Events(6);
        var set = ungrouped.ToSet().Train(_ => { }).Set;
        Assert.Null(set.ToJson()["pooling"]);
        Assert.Null(Evaluator.HoldOut(set, ungrouped, _ => { }).Events);

        var few = InGroupsOfTwo(each: 8);
        Assert.Null(few.ToSet().Train(_ => { }).Set.Pooling);
        var events = Evaluator.HoldOut(set, few, _ => { }).Events!;
        Assert.Equal((8, events.Mean.LogLoss), (events.Pooled.Outcomes.Count, events.Pooled.LogLoss));
    }

    [Fact]
    public void ASetsPooling_IsReadBackFromItsFile()
    {
        using var folder = new TempFolder();
        Assert.Equal(2, Trained.Value.Pooling!.MostStations);
        Assert.Equal(Trained.Value.Pooling, ModelSet.Load(folder.Write("set.json", Trained.Value.ToJson().ToJsonString())).Pooling);
    }

    [Theory]
    [InlineData("""{"correlation": 1.5, "mostStations": 3}""", "pooling.correlation: must be from 0 to 1")]
    [InlineData("""{"correlation": 0.5, "mostStations": 0}""", "pooling.mostStations: must be 1 or more")]
    [InlineData("""{"correlation": 0.5}""", "pooling: a key is missing")]
    public void ABadPooling_IsRefusedWithItsKey(string pooling, string problem)
    {
        using var folder = new TempFolder();
        var json = Trained.Value.ToJson();
        json["pooling"] = JsonNode.Parse(pooling);
        string file = folder.Write("set.json", json.ToJsonString());
        Assert.Contains(problem, Assert.Throws<InvalidDataException>(() => ModelSet.Load(file)).Message);
    }

    private static List<LabelledRecord> InGroupsOfTwo(int each) =>
        [.. LabelledFolder.Events(each).Select((record, i) => record with { Group = $"{record.Label}{i / 4}" })];

    private static ModelSet SetWith(Pooling? pooling, params string[] names) =>
        new(names, [.. names.Select(_ => LabelledFolder.Low)]) { Pooling = pooling };

    private static Alarm Event(string stream, string? leading, double? probability) =>
        SyntheticAlarms.Event(stream, 0) with { Leading = leading, Probability = probability };
}
