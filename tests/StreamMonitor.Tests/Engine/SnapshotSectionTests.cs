using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.Fuzz;

namespace StreamMonitor.Tests.Engine;

/// <summary>A section that cannot be used costs its own part alone.</summary>
public sealed class SnapshotSectionTests
{
    // In seconds, which are also packets. A regime alarm and a nonlinearity alarm are open then, and an event follows two seconds later.
    private const int Cut = 300;

    private static readonly ModelSet Twins = Signals.Set("twins");

    private static readonly MonitorProfile Profile = new() { Models = Twins };

    private static readonly List<Packet> Packets = Signals
        .Draw(Twins, seed: 1, ("linear", 20_000), ("bilinear", 12_000), ("linear", 12_000))
        .WithBurst(100 * (Cut + 2), length: 300, gain: 20)
        .Packets();

    private static readonly Dictionary<string, MonitorProfile> Changed = new()
    {
        ["Window"] = Profile with { Window = 2048 },
        ["MaxLag"] = Profile with { MaxLag = 16 },
        ["Models"] = Profile with { Models = new ModelSet(["a", "b"], [.. Twins.Models.Reverse()]) },
        ["HighPassHz"] = Profile with { HighPassHz = 2 },
        ["Decimation"] = Profile with { Decimation = 2 },
        ["AlarmsPerDay"] = Profile with { AlarmsPerDay = 2 },
        ["RegimeThreshold"] = Profile with { RegimeThreshold = 50 },
        ["ReorderSeconds"] = Profile with { ReorderSeconds = 1 },
    };

    [Theory]
    [InlineData("Window", "nonlinearity")]
    [InlineData("MaxLag", "nonlinearity")]
    [InlineData("Models", "regimes")]
    [InlineData("HighPassHz", "conditioning events nonlinearity")]
    [InlineData("Decimation", "conditioning events nonlinearity")]
    [InlineData("AlarmsPerDay", "")]
    [InlineData("RegimeThreshold", "")]
    [InlineData("ReorderSeconds", "")]
    public void Restore_WithAChangedSetting_RestartsOnlyWhatItShapes(string setting, string sections)
    {
        var restored = StreamProcessor.Restore(Feed.Stream, Changed[setting], AtCut().Snapshot());

        Assert.Equal(sections, RestartsOf(restored));
        Assert.All(restored.Restarts, restart => Assert.Equal(RestartCause.SettingsChanged, restart.Cause));
    }

    [Theory]
    [InlineData("Window", "Event Regime")]
    [InlineData("Models", "Event Nonlinearity")]
    [InlineData("HighPassHz", "Regime")]
    public void Restore_WithOneDetectorsSettingChanged_LetsTheOthersGoOnAsIfUnbroken(string setting, string others)
    {
        var unbroken = AtCut().Run(Packets[Cut..]);

        var changes = StreamProcessor.Restore(Feed.Stream, Changed[setting], AtCut().Snapshot()).Run(Packets[Cut..]);

        Assert.NotEqual(unbroken, changes);
        AssertSameAlarms(others, unbroken, changes);
    }

    [Fact]
    public void Under_OneDetectorsSettingChanged_ClearsItsAlarmAndLetsTheOthersGoOn()
    {
        var unbroken = AtCut().Run(Packets[Cut..]);

        var (next, closed) = AtCut().Under(Changed["Window"]);

        Assert.Equal([(AlarmKind.Nonlinearity, AlarmState.Cleared)], closed.Select(change => (change.Kind, change.State)));
        AssertSameAlarms("Event Regime", unbroken, next.Run(Packets[Cut..]));
    }

    [Fact]
    public void FollowedAlarms_AfterADetectorIsTurnedOff_LeaveOutItsAlarm()
    {
        var before = new StreamProcessor(Feed.Stream, Profile);
        var changes = Packets[..Cut].SelectMany(before.Take).ToList();
        string regime = changes.Raised(AlarmKind.Regime)[^1].Id;
        string nonlinearity = changes.Raised(AlarmKind.Nonlinearity)[^1].Id;

        var after = StreamProcessor.Restore(Feed.Stream, Profile with { Models = null }, before.Snapshot());

        Assert.Equal([regime, nonlinearity], before.FollowedAlarms());
        Assert.Equal([nonlinearity], after.FollowedAlarms());
    }

    [Theory]
    [InlineData("continuity", "")]
    [InlineData("quality", "Event Regime Nonlinearity")]
    [InlineData("screen", "")]
    [InlineData("conditioning", "")]
    [InlineData("regimes", "Event Nonlinearity")]
    [InlineData("events", "Regime")]
    [InlineData("nonlinearity", "Event Regime")]
    public void Restore_WithOneSectionDamaged_RestartsThatPartAlone(string section, string unaffected)
    {
        var unbroken = AtCut().Run(Packets[Cut..]);
        byte[] snapshot = AtCut().Snapshot();
        var state = SnapshotFormat.Read(snapshot, Feed.Stream).Sections.Single(stored => stored.Name == section).State;
        state[state.Count / 2] ^= 1;

        var restored = StreamProcessor.Restore(Feed.Stream, Profile, snapshot);
        var changes = restored.Run(Packets[Cut..]);

        string restart = Assert.Single(restored.Restarts).ToString();
        Assert.Equal($"'{section}' starts afresh, because its section is damaged: the checksum does not match", restart);
        AssertSameAlarms(unaffected, unbroken, changes);

        // The event comes sooner than a detector could warm up, so only one that has kept its background finds it.
        Assert.Equal(section == "events" ? 0 : 1, changes.Raised(AlarmKind.Event).Count(alarm => Feed.Seconds(alarm.Time) < Cut + 4));
    }

    [Fact]
    public void Restore_ASectionThatFailsHalfwayThoughItsChecksumHolds_LeavesNothingOfItBehind()
    {
        var parts = AtCut().SnapshotParts();
        var events = parts.Single(part => part.Section.Name == "events");
        var tooLong = new SnapshotPart(events.Section, archive =>
        {
            events.Transfer(archive);
            archive.Values<byte>([0]);
        });
        byte[] damaged = SnapshotFormat.Write(Feed.Stream, 100, [.. parts.Select(part => part == events ? tooLong : part)]);
        byte[] missing = SnapshotFormat.Write(Feed.Stream, 100, [.. parts.Where(part => part != events)]);

        var restored = StreamProcessor.Restore(Feed.Stream, Profile, damaged);

        Assert.Equal(RestartCause.Damaged, Assert.Single(restored.Restarts).Cause);
        Assert.Equal(StreamProcessor.Restore(Feed.Stream, Profile, missing).Snapshot(), restored.Snapshot());
    }

    [Fact]
    public void Restore_ASnapshotThatEndsTooSoon_KeepsTheSectionsBeforeTheEnd()
    {
        byte[] snapshot = AtCut().Snapshot();
        var events = SnapshotFormat.Read(snapshot, Feed.Stream).Sections.Single(stored => stored.Name == "events");

        var restored = StreamProcessor.Restore(Feed.Stream, Profile, snapshot[..(events.State.Offset + 10)]);

        Assert.Equal("events nonlinearity", RestartsOf(restored));
        Assert.Equal("bilinear", restored.Reigning);
    }

    [Fact]
    public void Restore_WhenTheEventDetectorRestarts_DropsTheVerdictOnItsEvent()
    {
        var before = SnapshotTarget.Streams().Single(stream => stream.Profile.Models?.Events is not null);

        var after = StreamProcessor.Restore(before.Stream, before.Profile with { HighPassHz = 2 }, before.Snapshot());

        Assert.Contains("'verdicts' starts afresh, because 'events' does", after.Restarts.Select(restart => restart.ToString()));
    }

    [Theory]
    [InlineData(0, "is not a stream snapshot")]
    [InlineData(4, "has version 3, which is newer than this program's version 2")]
    [InlineData(8, "is damaged")]
    [InlineData(40, "is damaged")]
    public void Restore_ANewerSnapshotOrADamagedHead_IsRefusedClearly(int at, string cause)
    {
        byte[] snapshot = AtCut().Snapshot();
        snapshot[at]++;

        var error = Assert.Throws<InvalidDataException>(() => StreamProcessor.Restore(Feed.Stream, Profile, snapshot));

        Assert.StartsWith($"The snapshot for {Feed.Stream} {cause}", error.Message);
    }

    [Fact]
    public void Restore_TheSnapshotOfAnotherStream_IsRefused()
    {
        var error = Assert.Throws<InvalidDataException>(() => StreamProcessor.Restore("other", Profile, AtCut().Snapshot()));
        Assert.Contains("made for another stream", error.Message);
    }

    /// <summary>Stored snapshots hold these names and the hashes of these texts, so a change here makes streams forget.</summary>
    [Fact]
    public void Sections_KeepTheirNamesAndShapes()
    {
        var withVerdicts = SnapshotTarget.Streams().Single(stream => stream.Profile.Models?.Events is not null);
        var sections = AtCut().SnapshotParts().Concat(withVerdicts.SnapshotParts()).Select(part => part.Section);

        Assert.Equal(
            [
                ("continuity", ""),
                ("quality", "Enabled=True"),
                ("screen", ""),
                ("conditioning", "Decimation=1 HighPassHz=1"),
                ("regimes", $"Models={Convert.ToHexString(Twins.Fingerprint)}"),
                ("events", "Decimation=1 HighPassHz=1"),
                ("nonlinearity", "Decimation=1 HighPassHz=1 Window=4096 Hop=512 MaxLag=32 LagWindow=parzen RaisesAlarms=True"),
                ("states", "Decimation=1"),
                ("verdicts", $"Models={Convert.ToHexString(withVerdicts.Profile.Models!.Fingerprint)} OldestOnset=288"),
            ],
            sections.DistinctBy(section => section.Name).Select(section => (section.Name, section.Shape)));
    }

    private static StreamProcessor AtCut()
    {
        var processor = new StreamProcessor(Feed.Stream, Profile);
        Packets[..Cut].ForEach(packet => processor.Take(packet));
        return processor;
    }

    private static string RestartsOf(StreamProcessor processor) => string.Join(' ', processor.Restarts.Select(restart => restart.Section));

    private static void AssertSameAlarms(string kinds, List<Alarm> expected, List<Alarm> actual)
    {
        foreach (var kind in kinds.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Enum.Parse<AlarmKind>))
        {
            Assert.Contains(expected, change => change.Kind == kind);
            Assert.Equal(expected.Where(change => change.Kind == kind), actual.Where(change => change.Kind == kind));
        }
    }
}
