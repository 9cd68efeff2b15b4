using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Verdicts;
using static StreamMonitor.Tests.Support.LabelledFolder;

namespace StreamMonitor.Tests.Engine.Training;

public sealed class LiveVerdictTests
{
    private static readonly ModelSet EventSet = Events(25).ToSet().Train(_ => { }).Set;
    private static readonly ModelSet StateSet =
        new[] { Record("normal", 0, Draw(Low, 20_000, 1)), Record("fault", 0, Draw(High, 20_000, 2)) }.ToSet().Train(_ => { }).Set;

    private static readonly double[] Quiet = Signals.Noise(3000, seed: 9);

    [Fact]
    public void Process_AnEventOfAKnownClass_IsRaisedAtOnceThenNamedAndOnlyThenCleared()
    {
        double[] x = Event(High, 101, fadeSamples: 300);
        var changes = x.Alarms(new MonitorProfile { Models = EventSet });
        Assert.Equal(x.Alarms()[0], changes[0]);
        Assert.Equal((AlarmState.Cleared, "high"), (changes[^1].State, changes[^1].Model));
        Assert.InRange(changes[^1].Probability!.Value, 0.95, 1);
        Assert.Contains(
            changes, change => change.State == AlarmState.Updated && change.Summary.StartsWith("Verdict", StringComparison.Ordinal));
    }

    [Fact]
    public void Process_TheEventOfASensor_GetsTheVerdictOfItsVerticalHoweverItsChannelsArrive()
    {
        double[] vertical = Event(High, 101, fadeSamples: 300);
        var horizontals = SyntheticSensor.Packets("NE", vertical.Length);
        List<ChannelPacket> packets = [.. SyntheticSensor.Packets('Z', vertical, size: 333), .. horizontals];
        var profile = SyntheticSensor.Combined with { Models = EventSet };

        var changes = SyntheticSensor.Alarms(packets.OrderBy(each => each.End), profile);
        Assert.Equal((AlarmState.Cleared, "high"), (changes[^1].State, changes[^1].Model));
        Assert.All(changes, change => Assert.True(change is { Components: "ENZ", Peak: > 0 }));

        var restarted = new SyntheticSensor(profile);
        var again = new List<Alarm>();
        foreach (var each in packets)
        {
            again.AddRange(restarted.Take(each));
            restarted.Restart();
        }

        Assert.Equal(changes, [.. again, .. restarted.Flush()]);
    }

    [Fact]
    public void Process_TwoShortEventsInsideOneHearing_RaisesBothAtOnceAndGivesEachAVerdictBeforeItsAllClear()
    {
        // Classes that differ only in a late arrival need a long hearing.
        static double[] Late(int seed) =>
            Signals.Noise(3500, seed).WithBurst(Onset, 50, 20).WithBurst(Onset + 1100, 200, seed % 2 == 0 ? 1 : 3);
        var set = Enumerable.Range(1, 40).Select(seed => Record($"c{seed % 2}", seed, Late(seed), Onset)).ToSet().Train(_ => { }).Set;
        var changes = Signals.Noise(6000, 99)
            .WithBurst(Onset, 50, 20)
            .WithBurst(Onset + 800, 50, 20)
            .Alarms(new MonitorProfile { Models = set });

        Assert.Equal([15, 23], changes.Raised(AlarmKind.Event).Select(alarm => Math.Round(Feed.Seconds(alarm.Time))));
        Assert.All(changes.GroupBy(change => change.Id), alarm =>
        {
            Assert.Equal(AlarmState.Cleared, alarm.Last().State);
            Assert.NotNull(alarm.Last().Leading);
            Assert.InRange(Feed.Seconds(alarm.Last().Time) - Feed.Seconds(alarm.Last().Onset), 11, 21);
        });
    }

    [Theory]
    [InlineData(100, 0)]
    [InlineData(100, 3)]
    [InlineData(100, 300)]
    [InlineData(250, 0)]
    public void Process_AtAnyRateAndWithGaps_EndsWithTheVerdictOfTheWholeRecord(double rate, int missing)
    {
        double[] x = Signals.Noise(12_000, 5);
        double[] signal = Draw(Low, 8000, 7);
        for (int t = 0; t < signal.Length; t++)
        {
            x[4000 + t] += 40 * signal[t] * Math.Exp(-t / (3 * rate));
        }

        Array.Fill(x, double.NaN, 4100, missing);
        var last = x.Packets(77, rate).Alarms(new MonitorProfile { Models = EventSet }).FindLast(change => change.Kind == AlarmKind.Event)!;
        var verdict = EventSet.Judge(x, rate, (int)Math.Round(Feed.Seconds(last.Onset) * rate));
        Assert.NotNull(verdict.Leading);
        Assert.Equal((verdict.Model, verdict.Leading), (last.Model, last.Leading));
        Assert.Equal(verdict.Model == "unknown" ? null : verdict.Probability, last.Probability);
    }

    [Theory]
    [InlineData(true, 100)]
    [InlineData(true, 130)]
    [InlineData(false, 100)]
    [InlineData(false, 130)]
    public void Alarms_OfATrainedSet_DependNeitherOnBlocksNorOnSnapshots(bool events, double rate)
    {
        var profile = new MonitorProfile { Models = events ? EventSet : StateSet };
        double[] x = events ? Event(Low, 102) : [.. Draw(Low, 3000, 3), .. Draw(High, 3000, 4), .. Draw(Low, 3000, 5)];
        var expected = x.Packets(x.Length, rate).Alarms(profile);
        Assert.Contains(expected, change => (change.Model ?? change.Leading) is not null);

        var processor = new StreamProcessor(Feed.Stream, profile);
        var changes = x.Packets(37, rate)
            .SelectMany(packet => (processor = StreamProcessor.Restore(Feed.Stream, profile, processor.Snapshot())).Take(packet));
        Assert.Equal(expected, [.. changes, .. processor.Flush()]);
    }

    [Fact]
    public void Process_AFasterStream_IsResampledForItsRegimes()
    {
        // Tones at 7 Hz and at 31 Hz, in noise of the same density at either rate.
        static double[] Tone(double hertz, double rate, int seed) =>
            [.. Signals.Noise((int)(100 * rate), seed, Math.Sqrt(rate / 100)).Select(
                (noise, t) => noise + (3 * Math.Sin(Math.Tau * hertz * t / rate)))];
        var set = new[] { Record("ok", 0, Tone(7, 100, 1)), Record("fault", 0, Tone(31, 100, 2)) }.ToSet().Train(_ => { }).Set;
        double[] x = [.. Tone(7, 441, 3), .. Tone(31, 441, 4)];
        var alarm = Assert.Single(x.Packets(rate: 441).Alarms(new MonitorProfile { Models = set }).Raised(AlarmKind.Regime));
        Assert.Equal("fault", alarm.Model);
        Assert.Equal(100, Feed.Seconds(alarm.Onset), 0.1);
    }

    [Fact]
    public void Process_ASlowerStream_RefusesTheSetWithAReasonAndStillRaisesEvents()
    {
        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile { Models = EventSet });
        var changes = processor.Run(Event(Low, 103).Packets(rate: 20));
        Assert.Contains("made for 100 Hz, and 20 Hz is too slow", processor.ModelRefusal);
        Assert.Single(changes.Raised(AlarmKind.Event));
        Assert.All(changes, change => Assert.Null(change.Leading));
    }

    [Fact]
    public void Under_AnotherSetInTheMiddleOfAStream_ClosesTheOldRegimeAndKeepsTheBackground()
    {
        var processor = new StreamProcessor(Feed.Stream, new MonitorProfile { Models = StateSet });
        var packets = ((double[])[.. Quiet, .. Draw(High, 2000, 1).Select(x => 40 * x)]).Packets();
        Assert.Single(packets[..29].SelectMany(processor.Take).Raised(AlarmKind.Regime));
        var (next, closed) = processor.Under(new MonitorProfile { Models = EventSet });
        Assert.Equal(AlarmState.Cleared, Assert.Single(closed).State);

        var changes = next.Run(packets[29..]);
        Assert.Single(changes.Raised(AlarmKind.Event));
        Assert.NotNull(changes[^1].Leading);
    }
}
