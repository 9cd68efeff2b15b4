using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Bilinear;
using static StreamMonitor.Tests.Support.LabelledFolder;

namespace StreamMonitor.Tests.Engine;

/// <summary>Synthetic streams that lie between the models of a set, or outside them.</summary>
public sealed class SuppliedSetTests
{
    private static readonly BilinearModel Plus = new(1, bilinear: [new BilinearTerm(2, 1, 0.3)]);
    private static readonly BilinearModel Minus = new(1, bilinear: [new BilinearTerm(2, 1, -0.3)]);
    private static readonly BilinearModel Neither = new(1, ma: [0.6]);
    private static readonly MonitorProfile Pair = ProfileOf(new ModelSet(["plus", "minus"], [Plus, Minus]));
    private static readonly MonitorProfile White = ProfileOf(new ModelSet(["white"], [new BilinearModel(1)]));

    public static TheoryData<int> Seeds => [1, 2, 3, 4];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Process_NoiseHalfwayBetweenTwoModels_RaisesFewAlarms(int seed) =>
        Assert.InRange(Signals.Noise(100_000, seed).Alarms(Pair).Raised(AlarmKind.Regime).Count, 1, 5);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Process_AStreamLikeNeitherModel_BecomesUnknownAndStaysSo(int seed)
    {
        double[] series = [.. Draw(Plus, 10_000, seed), .. Draw(Neither, 40_000, seed + 100)];
        var changes = series.Alarms(Pair);
        Assert.InRange(changes.Raised(AlarmKind.Regime).Count, 1, 5);
        Assert.Equal((AlarmState.Raised, "unknown"), (changes[^1].State, changes[^1].Model));
        Assert.InRange(Feed.Seconds(changes[^1].Time), 100, 200);
        Assert.Equal(changes.Select(change => change.Onset).Order(), changes.Select(change => change.Onset));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Process_TrueTurns_AreAllFollowedAtTheUsualThreshold(int seed)
    {
        double[] series = [.. Enumerable.Range(0, 20).SelectMany(turn => Draw(turn % 2 == 0 ? Plus : Minus, 3000, (100 * seed) + turn))];
        var changes = series.Alarms(Pair);
        Assert.Equal(Enumerable.Range(1, 19), changes.Select(change => (int)(Feed.Seconds(change.Time) / 30)));
        Assert.Single(changes.Select(change => change.Threshold).Distinct());
    }

    [Theory]
    [InlineData("plus")]
    [InlineData("minus")]
    public void Process_AModelReturningAfterUnknown_IsTheSuccessor(string name)
    {
        double[] series = [.. Draw(Plus, 6000, 1), .. Draw(Neither, 15_000, 2), .. Draw(Pair.Models!.Get(name), 10_000, 3)];
        var cleared = series.Alarms(Pair).Last(change => change.State == AlarmState.Cleared);
        Assert.Equal(("unknown", name), (cleared.Model, cleared.Successor));
        Assert.InRange(Feed.Seconds(cleared.Time), 210, 290);
    }

    [Fact]
    public void Process_LongAfterFlapping_IsBackAtTheUsualThreshold()
    {
        // With this budget the threshold halves every 10,000 samples.
        var profile = Pair with { AlarmsPerDay = 5184 };
        double[] series = [.. Signals.Noise(20_000, seed: 1), .. Draw(Plus, 80_000, 2), .. Draw(Minus, 2000, 3)];
        var raised = series.Alarms(profile).Raised(AlarmKind.Regime);
        Assert.Contains(raised, alarm => alarm.Threshold > 2 * raised[0].Threshold);
        Assert.Equal(raised[0].Threshold, raised[^1].Threshold);
        Assert.InRange(Feed.Seconds(raised[^1].Time), 1000, 1005);
    }

    [Fact]
    public void Process_KnocksWithCalmBetweenThem_RaiseOneAlarm()
    {
        double[] series = [.. Signals.Noise(40_000, seed: 1).Select((x, t) => t > 6000 && t % 1000 < 50 ? 6 * x : x)];
        Assert.Equal("unknown", Assert.Single(series.Alarms(White)).Model);
    }

    [Theory]
    [InlineData(1.3, 0)]
    [InlineData(0.75, 0)]
    [InlineData(0.3, 1)]
    [InlineData(1.76, 1)]
    [InlineData(10, 1)]
    public void Process_AnotherLevel_IsUnknownOnlyIfFarOff(double gain, int changes) =>
        Assert.Equal(changes, Signals.Noise(60_000, seed: 1).WithBurst(6000, 54_000, gain).Alarms(White).Count);

    [Fact]
    public void Process_AModelThatIsNotInvertible_StillFitsItsOwnStream()
    {
        var model = new BilinearModel(1, ma: [1.25]);
        Assert.Empty(Draw(model, 30_000, 1).Alarms(ProfileOf(new ModelSet(["only"], [model]))));
    }

    [Fact]
    public void Process_AStreamThatKeepsLeavingTheSet_EndsUpStayingUnknown()
    {
        double[] series = [.. Signals.Noise(400_000, seed: 1).Select((x, t) => t % 10_000 > 9000 ? 6 * x : x)];
        var changes = series.Alarms(White);
        Assert.InRange(changes.Raised(AlarmKind.Regime).Count, 4, 6);
        Assert.Equal(AlarmState.Raised, changes[^1].State);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(250)]
    public void Alarms_WithGapsHoweverCutOrRestored_AreTheSame(double rate)
    {
        double[] series = [.. Signals.Noise(12_000, 1), .. Draw(Neither, 15_000, 2), .. Draw(Minus, 12_000, 3), .. Draw(Plus, 1000, 4)];
        series = series.WithBurst(from: 3000, length: 500, gain: 10);
        for (int t = 900; t < series.Length; t += 1700)
        {
            series[t] = double.NaN;
        }

        var set = new ModelSet(["plus", "minus"], [Plus, Minus]) { SampleRate = 100 };
        Assert.Contains(Interruptions.AssertHarmless(series, ProfileOf(set), rate), change => change.Model == "unknown");
    }

    [Theory]
    [InlineData(0.1, 1)]
    [InlineData(0.2, 1.7)]
    public void Process_ATrainedSetOnAStreamBetweenItsStatesOrAtTheEdgeOfUnknown_RaisesFewAlarms(double tilt, double deviation)
    {
        var changes = Interruptions.AssertHarmless(Signals.Noise(200_000, seed: 1, deviation), TrainedPair(tilt));
        Assert.InRange(changes.Raised(AlarmKind.Regime).Count, 1, 6);
    }

    [Fact]
    public void Process_ATrainedSetOnTrueTurns_FollowsEachWithinThreeFrames()
    {
        double[] series = [.. Enumerable.Range(0, 20).SelectMany(turn => Draw(Tilted(turn, 0.5), 3000, 100 + turn))];
        var changes = series.Alarms(TrainedPair(0.5));
        Assert.Equal(Enumerable.Range(1, 19), changes.Select(change => (int)(Feed.Seconds(change.Time) / 30)));
        Assert.All(changes, change => Assert.InRange(Feed.Seconds(change.Time) % 30, 0, 3 * 2.56));
    }

    private static MonitorProfile ProfileOf(ModelSet set) => new() { Models = set, Kinds = [AlarmKind.Regime] };

    private static BilinearModel Tilted(int turn, double tilt) => new(1, ar: [turn % 2 == 0 ? tilt : -tilt]);

    private static MonitorProfile TrainedPair(double tilt)
    {
        var records = Enumerable.Range(0, 10).Select(i => Record(i % 2 == 0 ? "normal" : "other", i, Draw(Tilted(i, tilt), 4000, i)));
        return ProfileOf(records.ToSet().Train(_ => { }).Set);
    }
}
