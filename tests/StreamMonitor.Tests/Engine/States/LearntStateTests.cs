using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Tests.TimeSeries;
using static StreamMonitor.Tests.Support.SyntheticStates;

namespace StreamMonitor.Tests.Engine.States;

/// <summary>What a stream with no model set learns from synthetic series at 100 Hz.</summary>
public sealed class LearntStateTests
{
    private const int Stretch = 45_000;

    private static readonly string[] Words = ["level", "spectrum", "nonlinearity"];

    public static TheoryData<int> Seeds => [11, 2222, 333_333];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AResonanceThatMovesAndReturns_IsOneAlarm_WhichSaysSpectrum(int seed)
    {
        var raised = AssertOneVisit(Resonance(0.1, Stretch, seed), Resonance(0.13, Stretch, 7 * seed), Resonance(0.1, Stretch, 13 * seed));
        Assert.Equal(["spectrum"], WordsOf(raised));
        Assert.Matches(@"moved from (9\.[5-9]|10\.[0-5]|10 )\d* ?Hz to (12\.[5-9]|13\.[0-5]|13) Hz", raised.Summary);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void ABilinearTermThatFlipsAndReturns_IsOneAlarm_WhichSaysNonlinearity(int seed)
    {
        var raised = AssertOneVisit(Bilinear(0.3, Stretch, seed), Bilinear(-0.3, Stretch, 7 * seed), Bilinear(0.3, Stretch, 13 * seed));
        Assert.Equal(["nonlinearity"], WordsOf(raised));
    }

    [Theory]
    [InlineData(3, "times as high")]
    [InlineData(0.3, "down to")]
    public void AGainThatChangesAndReturns_IsOneAlarm_WhichSaysLevel(double gain, string phrase)
    {
        double[] changed = [.. Resonance(0.1, Stretch, 20).Select(x => gain * x)];
        var raised = AssertOneVisit(Resonance(0.1, Stretch, 1), changed, Resonance(0.1, Stretch, 300));
        Assert.Equal(["level"], WordsOf(raised));
        Assert.Contains(phrase, raised.Summary, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(3, "3 times as high")]
    [InlineData(0.2, "down to 2")]
    public void AToneThatGrowsOrFadesInTheSameNoise_IsOneAlarm_WhichGivesItsLevel(double gain, string phrase)
    {
        var raised = AssertOneVisit(Tone(7, 1, seed: 1), Tone(7, gain, seed: 20), Tone(7, 1, seed: 300));
        Assert.Contains($"the level is {phrase}", raised.Summary, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(10.05)]
    [InlineData(12.3)]
    public void AToneThatMovesAtTheSameAmplitude_IsNoChangeOfLevel(double hertz) =>
        Assert.Equal(["spectrum"], WordsOf(AssertOneVisit(Tone(7, 1, seed: 1), Tone(hertz, 1, seed: 20), Tone(7, 1, seed: 300))));

    [Theory]
    [InlineData(200)]
    [InlineData(-300)]
    public void ALevelThatNeverStopsGrowingOrFading_IsNamedWithinAQuarterOfAnHour(double secondsPerFold)
    {
        double Envelope(int t) => Math.Exp(Math.Max(0, t - 30_000) / (100 * secondsPerFold));
        double[] x = [.. Resonance(0.1, 120_000, 1).Select((value, t) => Envelope(t) * value)];
        Assert.Equal(["state 2"], x.Alarms().Reigns());
    }

    [Fact]
    public void ATourOfThreeStates_GivesEachItsOwnName_AndItsHistory()
    {
        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile());
        var changes = processor.Run(Tour(30_000, 0.1, 0.2, 0.3, 0.1, 0.3, 0.2).Packets());
        Assert.Equal(["state 2", "state 3", "state 1", "state 3", "state 2"], changes.Reigns());

        var states = processor.LearntStates()!;
        Assert.Equal([(1, 2L, false), (2, 2, true), (3, 2, false)], states.Select(state => (state.Number, state.Visits, state.IsReigning)));
        Assert.Equal([41, 300, 600], states.Select(state => Feed.Seconds(state.FirstSeen)), (a, b) => Math.Abs(a - b) < 11);
        Assert.Equal([1200, 1800, 1500], states.Select(state => Feed.Seconds(state.LastSeen)), (a, b) => Math.Abs(a - b) < 11);
        Assert.Equal([559, 600, 600], states.Select(state => state.Seconds), (a, b) => Math.Abs(a - b) < 21);
    }

    [Theory]
    [InlineData(null, 100, false)]
    [InlineData(null, 140, true)]
    [InlineData(600.0, 560, false)]
    [InlineData(600.0, 640, true)]
    public void ALargeChange_IsNamed_IfItLastsForStateSeconds(double? stateSeconds, int seconds, bool isNamed)
    {
        double[] x = [.. Resonance(0.1, 80_000, 1), .. Resonance(0.3, 100 * seconds, 20), .. Resonance(0.1, 80_000, 300)];
        var changes = x.Alarms(new MonitorProfile { StateSeconds = stateSeconds });
        Assert.Equal(isNamed ? ["state 2", "state 1"] : [], changes.Reigns());
    }

    [Theory]
    [InlineData(5, 30)]
    [InlineData(30, 1000)]
    [InlineData(90, 300)]
    public void AnEarthquake_IsAnEvent_AndNoState(double decaySeconds, double size)
    {
        double[] quake = Resonance(0.04, 120_000, 20);
        double Envelope(int t) => t < 30_000 ? 0 : size * Math.Exp(-(t - 30_000) / (100 * decaySeconds));
        var changes = Resonance(0.1, quake.Length, 1).Select((x, t) => x + (Envelope(t) * quake[t])).ToArray().Alarms();
        Assert.NotEmpty(changes.Raised(AlarmKind.Event));
        Assert.Empty(changes.Reigns());
    }

    [Theory]
    [InlineData("white")]
    [InlineData("peak")]
    [InlineData("ar-chi-squared")]
    [InlineData("garch")]
    public void ASteadyProcess_GetsItsNormalState_AndNoOther(string process) =>
        AssertStaysNormal(Processes.Draw(process, 300_000, seed: 1));

    [Fact]
    public void StudentTNoise_GetsItsNormalState_AndNoOther()
    {
        double[] z = Signals.Noise(4 * 360_000, seed: 1);
        AssertStaysNormal([.. z.Chunk(4).Select(four => four[0] / Math.Sqrt(four[1..].Average(value => value * value)))]);
    }

    [Fact]
    public void APureSine_OrAShiftedMean_IsNoChangeOfState()
    {
        AssertStaysNormal([.. Enumerable.Range(0, 200_000).Select(t => 1000 + Math.Sin(0.377 * t))]);
        AssertStaysNormal([.. Bilinear(0.3, 200_000, 1).Select((x, t) => t < 60_000 ? x : x + 8)]);
    }

    [Fact]
    public void ANonlinearityThatNoStateCanDescribe_StillGetsItsNormalState() =>
        AssertStaysNormal(Draw(200_000, seed: 1, (_, e, t) => t < 4 ? 0 : 0.4 * e[t - 4] * e[t - 4]));

    [Fact]
    public void AStreamThatStartsInATransient_TakesWhatFollowsAsNormal()
    {
        double[] x = [.. Resonance(0.3, 6000, 20).Select(value => 20 * value), .. Resonance(0.1, 100_000, 1)];
        AssertStaysNormal(x);
    }

    [Fact]
    public void AMachineThatKeepsSwitching_RaisesFewAlarms_AndItsFaultIsStillNamedAtOnce()
    {
        double[] cycle = Tour(30_000, 0.1, 0.2);
        double[] x = [.. Enumerable.Repeat(cycle, 30).SelectMany(each => each), .. Resonance(0.35, 20_000, 1)];
        var reigns = x.Alarms(new MonitorProfile { Kinds = [AlarmKind.Regime] }).Reigns();
        Assert.InRange(reigns.Count, 9, 14);
        Assert.Equal(["state 1", "state 2", "state 3"], reigns.Distinct().Order());
    }

    [Fact]
    public void ANinthState_DropsTheOneUnseenForLongest_WhoseNumberIsNotUsedAgain()
    {
        var processor = new StreamProcessor(Feed.Stream, Quick with { AlarmsPerDay = 100_000 });
        var changes = processor.Run(Tour(14_000, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.1, 0.45, 0.15).Packets());
        Assert.Equal([2, 3, 4, 5, 6, 7, 8, 2, 9, 10], changes.Reigns().Select(name => int.Parse(name![6..], provider: null)));
        Assert.Equal([1, 2, 5, 6, 7, 8, 9, 10], processor.LearntStates()!.Select(state => state.Number));
    }

    [Fact]
    public void WithoutRegimeAlarms_OrWithASetOfSteadyStates_NothingIsLearnt()
    {
        MonitorProfile[] profiles = [Quick with { Kinds = [AlarmKind.Event] }, Quick with { Models = Signals.Set("twins") }];
        Assert.All(profiles, profile =>
        {
            var processor = new StreamProcessor(Feed.Stream, profile);
            Assert.DoesNotContain("state 2", processor.Run(Tour(14_000, 0.1, 0.2).Packets()).Reigns());
            Assert.Null(processor.LearntStates());
        });
    }

    /// <summary>Plays three stretches with the default profile, checks that the second is one alarm, and returns its raising.</summary>
    private static Alarm AssertOneVisit(double[] first, double[] second, double[] third)
    {
        double[] x = [.. first, .. second, .. third];
        var changes = x.Alarms().FindAll(change => change.Kind == AlarmKind.Regime);
        Assert.Equal(
            [(AlarmState.Raised, "state 2", null), (AlarmState.Cleared, "state 2", "state 1")],
            changes.Select(change => (change.State, change.Model, change.Successor)));
        Assert.InRange(Feed.Seconds(changes[0].Onset), 450 - 20, 450 + 20);
        Assert.InRange(Feed.Seconds(changes[0].Time), 450 + 115, 450 + 200);
        Assert.InRange(Feed.Seconds(changes[1].Time), 900 + 115, 900 + 200);
        return changes[0];
    }

    private static double[] Tone(double hertz, double amplitude, int seed) =>
        [.. Signals.Noise(Stretch, seed, deviation: 0.02).Select((noise, t) => noise + (amplitude * Math.Sin(Math.Tau * hertz * t / 100)))];

    private static void AssertStaysNormal(double[] series)
    {
        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile());
        Assert.Empty(processor.Run(series.Packets()).Reigns());
        Assert.Equal("state 1", processor.Reigning);
    }

    private static IEnumerable<string> WordsOf(Alarm alarm) => Words.Where(word => alarm.Summary.Contains(word, StringComparison.Ordinal));
}
