using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Training;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.TimeSeries.Bilinear;
using static StreamMonitor.Tests.Support.LabelledFolder;

namespace StreamMonitor.Tests.Engine.Training;

public sealed class SyntheticTrainingTests
{
    [Theory]
    [InlineData(RecordKind.Event)]
    [InlineData(RecordKind.Regime)]
    internal void Train_ClassesThatDifferOnlyInABilinearTerm_KeepsItAndBeatsBandEnergies(RecordKind kind)
    {
        // With opposite signs the two are mirror images, and have the same spectrum.
        LabelledRecord Example(int seed)
        {
            var model = new BilinearModel(1, ar: [0.3], bilinear: [new(2, 1, seed % 2 == 0 ? 0.35 : -0.35)]);
            string label = seed % 2 == 0 ? "plus" : "minus";
            return kind == RecordKind.Event
                ? Record(label, seed, Event(model, seed, 1500), Onset)
                : Record(label, seed, Draw(model, 1100, seed));
        }

        var set = Enumerable.Range(1, 100).Select(Example).ToSet();
        var steps = set.Train(_ => { }).Steps;
        var result = Evaluator.CrossValidate(set, 5, _ => { });

        Assert.Equal(kind, set.Kind);
        Assert.Contains(steps, step => step is { Kept: true, Choice: "x[t-2]*e[t-1]", Gain: > 0.05 });
        Assert.InRange(result.Models.BalancedAccuracy, 0.95, 1);
        Assert.InRange(result.Baseline!.BalancedAccuracy, 0.35, 0.65);
    }

    [Fact]
    public void Train_LinearClasses_KeepsNeitherBilinearNorBispectralParameters() => Assert.DoesNotContain(
        Events(20).ToSet().Train(_ => { }).Steps, step => step.Kept && step.Part.StartsWith("bi", StringComparison.Ordinal));

    [Fact]
    public void TrainingSet_EventsWithoutOnsets_FindsThemWithTheDetector()
    {
        var set = Events(5, onset: null).ToSet();
        Assert.Equal(RecordKind.Event, set.Kind);
        Assert.All(set.Trainer.Examples, example => Assert.InRange(example.Record.Onset!.Value, Onset - 3, Onset + 3));
    }

    [Fact]
    public void CrossValidate_ClassesThatDifferOnlyInSizeAndSampleRate_IsAtChance()
    {
        // The same band-limited process, recorded at 100 Hz and at 50 Hz.
        LabelledRecord Example(int seed)
        {
            double[] x = [.. Event(Low, seed).Select(StreamMonitor.TimeSeries.Filters.ButterworthFilter.LowPass(16, 0.2).Step)];
            return seed % 2 == 0
                ? Record("fast", seed, x, Onset)
                : Record("slow", seed, [.. x.Where((_, t) => t % 2 == 0).Select(value => 1e6 * value)], Onset / 2, rate: 50);
        }

        var result = Evaluator.CrossValidate(Enumerable.Range(1, 100).Select(Example).ToSet(), 5, _ => { }).Models;
        Assert.InRange(result.BalancedAccuracy, 0.35, 0.65);
        Assert.InRange(result.Decided, 0, 0.03);
    }

    [Fact]
    public void CrossValidate_CopiesThatShareAGroup_CannotVouchForEachOther()
    {
        // The labels mean nothing, so a record can only be recognised by its own copies.
        List<LabelledRecord> Copies(bool grouped) =>
        [
            .. from seed in Enumerable.Range(1, 40)
               let record = Record(seed % 2 == 0 ? "a" : "b", seed, Event(Low, seed), Onset)
               from copy in Enumerable.Range(0, 5)
               select record with { Group = grouped ? record.Group : $"{record.Group}/{copy}" },
        ];
        double Accuracy(bool grouped) => Evaluator.CrossValidate(Copies(grouped).ToSet(), 4, _ => { }).Models.BalancedAccuracy;
        Assert.InRange(Accuracy(grouped: false), 0.95, 1);
        Assert.InRange(Accuracy(grouped: true), 0.28, 0.72);
    }

    [Fact]
    public void Judge_FiveClassesAndAnEventLikeNone_NamesEachAndCallsThatOneUnknown()
    {
        static BilinearModel Resonance(double cycles, double radius = 0.85) =>
            new(1, ar: [2 * radius * Math.Cos(Math.Tau * cycles), -radius * radius]);
        var set = Enumerable.Range(0, 75)
            .Select(i => Record($"c{i % 5}", i, Event(Resonance(0.05 + (0.05 * (i % 5))), i), Onset))
            .ToSet()
            .Train(_ => { })
            .Set;
        Assert.Equal(
            set.Names, Enumerable.Range(0, 5).Select(k => set.Judge(Event(Resonance(0.05 + (0.05 * k)), 100 + k), 100, Onset).Leading));
        Assert.Equal("unknown", set.Judge(Event(Resonance(0.45), 200), 100, Onset).Model);
    }

    [Fact]
    public void Process_StatesThatVaryFromRecordToRecord_AreNamedByTheirDistribution()
    {
        // The gain varies a hundredfold, so no one model fits a state.
        static double[] State(BilinearModel model, int seed, int count) =>
            [.. Draw(model, count, seed).Select(x => x * Math.Pow(10, seed % 7 / 3.0))];
        var (healthy, worn) = (new BilinearModel(1, ar: [0.9, -0.5]), new BilinearModel(1, ar: [0.6, -0.5]));
        var (set, steps) = Enumerable.Range(1, 60)
            .Select(
                seed => seed % 2 == 1 ? Record("worn", seed, State(worn, seed, 2048)) : Record("healthy", seed, State(healthy, seed, 2048)))
            .ToSet().Train(_ => { });
        Assert.Contains(steps, step => step is { Part: "class distribution", Kept: true });

        double[] x = [.. State(healthy, 71, 6000), .. State(healthy, 75, 6000), .. State(worn, 72, 6000)];
        var alarm = Assert.Single(x.Alarms(new MonitorProfile { Models = set }).Raised(AlarmKind.Regime));
        Assert.Equal("worn", alarm.Model);
        Assert.InRange(Feed.Seconds(alarm.Time), 120, 135);
        Assert.InRange(alarm.Probability!.Value, 0.95, 1);
    }

    [Fact]
    public void Fit_ABilinearStateOnAnOffset_RecoversItsCoefficients()
    {
        double[] x =
            [.. Draw(new BilinearModel(1, ar: [0.4], bilinear: [new(1, 1, 0.3)]), 16_384, seed: 1).Select(value => 100 + (2 * value))];
        var model = StateModelFit.Fit([.. StateClasses.Frames(x, 512)], order: 4, [new TermLags(1, 1)]);
        Assert.Equal(4, model.Variance, 0.15);
        Assert.Equal(0.4, model.Ar[0], 0.04);
        Assert.Equal(0.15, model.Bilinear[0].Value, 0.01);
        Assert.Equal(0, model.Ma[0] + (100 * model.Bilinear[0].Value), 0.05);
    }
}
