using StreamMonitor.Engine;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Tests.Engine;

/// <summary>A detector that the product has never heard of joins the others through the contract alone.</summary>
public sealed class DetectorContractTests
{
    private const double Limit = 30;

    private static readonly MonitorProfile Profile = new();

    private static readonly DetectorFactory[] WithLevel = [.. DetectorList.All, LevelDetector.Factory(Limit)];

    /// <summary>A minute of noise, with a burst from 30 s to 35 s that passes the limit many times.</summary>
    private static readonly double[] Series = Signals.Noise(6000, seed: 1).WithBurst(3000, 500, gain: 20);

    [Theory]
    [InlineData(1)]
    [InlineData(77)]
    [InlineData(6000)]
    public void Process_InAnyCut_MergesItsAlarmsWithTheOthersByTime(int packetSize)
    {
        var changes = new StreamProcessor(Feed.Stream, Profile, WithLevel).Run(Series.Packets(packetSize));

        var crossings = Enumerable.Range(1, Series.Length - 1).Where(t => Math.Abs(Series[t]) > Limit && Math.Abs(Series[t - 1]) <= Limit);
        Assert.NotEmpty(crossings);
        Assert.Equal(crossings, changes.Raised(LevelDetector.Kind).Select(SampleOf));
        Assert.Equal(Series.Alarms(), changes.Where(change => change.Kind != LevelDetector.Kind));
        Assert.Equal(changes.OrderBy(change => change.Time), changes);
    }

    [Fact]
    public void Process_WhileAnEventIsOpen_TellsItSoByAMark()
    {
        DetectorFactory[] detectors = [.. DetectorList.All, LevelDetector.Factory(limit: 2)];
        var changes = new StreamProcessor(Feed.Stream, Profile, detectors).Run(Series.Packets(1000));

        var events = changes.FindAll(change => change.Kind == AlarmKind.Event);
        var alarms = changes.Raised(LevelDetector.Kind);
        var during = alarms.FindAll(alarm => alarm.Time >= events[0].Time && alarm.Time < events[^1].Time);
        Assert.InRange(during.Count, 1, alarms.Count - 1);
        Assert.Equal(during, alarms.Where(alarm => alarm.Summary == "High during an event."));
    }

    [Fact]
    public void Cusums_ShowItsViewBesideTheOthers()
    {
        var processor = new StreamProcessor(Feed.Stream, Profile, WithLevel);
        var lastAlarm = processor.Run(Series.Packets()).Raised(LevelDetector.Kind)[^1];

        var course = Assert.Single(processor.Cusums(), course => course.Kind == LevelDetector.Kind);
        Assert.Equal(Limit, course.Threshold);
        Assert.Equal(Math.Abs(Series[^1]), course.Points[^1].Value, 1e-6);
        Assert.Equal(lastAlarm.Time, processor.TraceOf(LevelDetector.Kind)[^1].Time);
        Assert.Contains(processor.Cusums(), course => course.Kind == AlarmKind.Event);
    }

    [Fact]
    public void Snapshot_HasItsSection_FromWhichItGoesOn()
    {
        var expected = new StreamProcessor(Feed.Stream, Profile, WithLevel).Run(Series.Packets(size: 10));

        var processor = new StreamProcessor(Feed.Stream, Profile, WithLevel);
        var changes = new List<Alarm>();
        foreach (var packet in Series.Packets(size: 10))
        {
            changes.AddRange(processor.Take(packet));
            processor = StreamProcessor.Restore(Feed.Stream, Profile, processor.Snapshot(), WithLevel);
        }

        Assert.Equal(expected, changes);
        Assert.Equal("level", SnapshotFormat.Read(processor.Snapshot(), Feed.Stream).Sections[^1].Name);
    }

    [Fact]
    public void Restore_AfterAnUpgradeThatAddsIt_CostsTheOthersNothing()
    {
        var packets = Series.Packets();
        var before = new StreamProcessor(Feed.Stream, Profile);
        Assert.Empty(packets[..29].SelectMany(before.Take));

        var after = StreamProcessor.Restore(Feed.Stream, Profile, before.Snapshot(), WithLevel);
        var changes = after.Run(packets[29..]);

        Assert.Equal("'level' starts afresh, because the snapshot has no section for it", Assert.Single(after.Restarts).ToString());
        Assert.NotEmpty(changes.Raised(LevelDetector.Kind));
        Assert.NotEmpty(changes.Raised(AlarmKind.Event));
        Assert.Equal(Series.Alarms(), changes.Where(change => change.Kind != LevelDetector.Kind));
    }

    [Theory]
    [InlineData(1, "version 1, which this program no longer reads")]
    [InlineData(2, null)]
    [InlineData(3, null)]
    [InlineData(4, "version 4, which is newer than this program's version 3")]
    public void Restore_ItsSectionInAnotherVersion_ReadsOnlyTheVersionsThatItNames(int storedVersion, string? refusal)
    {
        var before = new StreamProcessor(Feed.Stream, Profile, [context => new LevelDetector(context, Limit, new("level", storedVersion))]);
        before.Run(Series.Packets());

        LevelDetector? detector = null;
        var section = new Section("level", Version: 3) { OldestVersion = 2 };
        var after = StreamProcessor.Restore(
            Feed.Stream, Profile, before.Snapshot(), [context => detector = new LevelDetector(context, Limit, section)]);

        Assert.Equal(refusal is null ? storedVersion : 0, detector!.RestoredVersion);
        Assert.Equal(refusal is null ? [] : [$"its section has {refusal}"], after.Restarts.Select(restart => restart.Reason));
    }

    [Fact]
    public void Process_AGap_BreaksItOnce_AndAbandonClearsItsAlarm()
    {
        LevelDetector? detector = null;
        var processor = new StreamProcessor(
            Feed.Stream, Profile, [context => detector = new LevelDetector(context, Limit, new Section("level", Version: 1))]);
        var packets = Signals.Noise(6000, seed: 1, level: 100).Packets();
        var raised = Assert.Single(processor.Run([.. packets[..10], .. packets[30..]]).Raised(LevelDetector.Kind));

        Assert.Equal(1, detector!.Breaks);
        var cleared = Assert.Single(processor.Abandon("It has ended."), change => change.Id == raised.Id);
        Assert.Equal((AlarmState.Cleared, "It has ended."), (cleared.State, cleared.Summary));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Hear_SeveralAlignedChannels_ConditionsEachAsIfItWereAlone(int decimation)
    {
        var profile = new MonitorProfile { Decimation = decimation };
        double[][] channels = [.. Enumerable.Range(1, 3).Select(seed => Signals.Noise(5000, seed, level: 100 * seed))];

        var together = Conditioned(profile, channels, blockLength: 1700);

        Assert.InRange(together[0].Count, 4000 / decimation, 5000 / decimation);
        Assert.Equal(channels.Select(channel => Conditioned(profile, [channel], blockLength: 13)[0]), together);
    }

    private static int SampleOf(Alarm alarm) => (int)Math.Round(100 * Feed.Seconds(alarm.Time));

    private static List<(long Time, double Value)>[] Conditioned(MonitorProfile profile, double[][] channels, int blockLength)
    {
        var recorder = new Recorder(channels.Length);
        var context = new DetectorContext(Feed.Stream, sampleRate: 100, profile, channels.Length);
        var detectors = new DetectorSet(context, [_ => recorder], new AlarmChanges());
        for (int from = 0; from < channels[0].Length; from += blockLength)
        {
            double[] values = [.. channels.SelectMany(channel => channel.Skip(from).Take(blockLength))];
            var run = new SampleRun(new SampleTimes(Feed.Start, from, sampleRate: 100), values, channels.Length);
            detectors.Hear(run, run);
        }

        return recorder.Samples;
    }

    /// <summary>Keeps the conditioned samples of each channel.</summary>
    private sealed class Recorder(int channels) : IDetector
    {
        public List<(long Time, double Value)>[] Samples { get; } =
            [.. Enumerable.Range(0, channels).Select(_ => new List<(long Time, double Value)>())];

        public Section Section => new("recorder", Version: 1);

        public void Hear(in SignalBlock block, AlarmChanges changes)
        {
            for (int channel = 0; channel < channels; channel++)
            {
                for (int i = 0; i < block.Conditioned.Length; i++)
                {
                    Samples[channel].Add((block.Conditioned.Times[i], block.Conditioned.Channel(channel)[i]));
                }
            }
        }

        public void Break(AlarmChanges changes) => throw new NotSupportedException();

        public void Close(long time, string reason, AlarmChanges changes) => throw new NotSupportedException();

        public DetectorView View() => throw new NotSupportedException();

        public void Transfer(StateArchive archive) => throw new NotSupportedException();
    }
}
