using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.States;
using static StreamMonitor.Tests.Support.SyntheticStates;

namespace StreamMonitor.Tests.Engine.States;

/// <summary>Each test starts with a synthetic stream that has been through three resonances, and is in the last.</summary>
public sealed class StateEditTests
{
    private const int Stretch = 14_000;
    private const double First = 0.1;
    private const double Second = 0.2;
    private const double Third = 0.3;

    private readonly Alarm _open;
    private StreamProcessor _processor = new(Feed.Stream, Quick);
    private int _stretches;

    public StateEditTests() => _open = Play(First, Second, Third)[^1];

    [Fact]
    public void Rename_UpdatesTheOpenAlarm_AndLaterAlarmsCarryTheName()
    {
        Assert.Empty(Edit(new StateEdit(StateAction.Rename, 2, " pump on ")));
        var updated = Assert.Single(Edit(new StateEdit(StateAction.Rename, 3, "worn <b>")));
        Assert.Equal((_open.Id, AlarmState.Updated, "worn <b>"), (updated.Id, updated.State, updated.Model));
        Assert.Equal(["pump on", "worn <b>"], Play(Second, Third).Reigns());
    }

    [Fact]
    public void MarkNormal_ClearsTheAlarm_AndTheStateIsFollowedInSilence()
    {
        var cleared = Assert.Single(Edit(new StateEdit(StateAction.MarkNormal, 3)));
        Assert.Equal((_open.Id, AlarmState.Cleared), (cleared.Id, cleared.State));

        // More changes than the budget would let through, if they raised alarms.
        Assert.Empty(Play([.. Enumerable.Range(0, 16).Select(k => k % 2 == 0 ? First : Third)]));
        Assert.Equal(9, _processor.LearntStates()![2].Visits);
        Assert.Equal(["state 2", "state 3"], Play(Second, Third).Reigns());
    }

    [Fact]
    public void MarkAbnormal_RaisesANewAlarm_EvenWithNoSampleBetweenTheEdits()
    {
        StateAction[] actions = [StateAction.MarkNormal, StateAction.MarkAbnormal, StateAction.MarkNormal, StateAction.MarkAbnormal];
        var changes = actions.SelectMany(action => Edit(new StateEdit(action, 3))).ToList();
        Assert.Equal([AlarmState.Cleared, AlarmState.Raised, AlarmState.Cleared, AlarmState.Raised], changes.Select(each => each.State));
        Assert.Equal(3, changes.DistinctBy(change => change.Id).Count());
        Assert.Equal(changes[^1].Id, Play(First)[0].Id);
    }

    [Fact]
    public void AnEdit_AfterTheClockHasSteppedBack_HasTheNewTime()
    {
        _stretches = -100;
        Play(Third);
        var cleared = Assert.Single(Edit(new StateEdit(StateAction.MarkNormal, 3)));
        Assert.Equal(-99 * Stretch / 100.0, Feed.Seconds(cleared.Time), tolerance: 0.1);
    }

    [Fact]
    public void Merge_GivesBothModelsOneName_AndAddsUpTheirHistory()
    {
        double seconds = _processor.LearntStates()!.Skip(1).Sum(state => state.Seconds);
        var updated = Assert.Single(Edit(new StateEdit(StateAction.Merge, 3, Into: 2)));
        Assert.Equal((_open.Id, AlarmState.Updated, "state 2"), (updated.Id, updated.State, updated.Model));

        var merged = _processor.LearntStates()![^1];
        Assert.Equal((2, 2, 2), (merged.Number, merged.Models.Count, merged.Visits));
        Assert.Equal(seconds, merged.Seconds, tolerance: 1e-6);
        Assert.Empty(Play(Second, Third));
        Assert.Equal(["state 1", "state 2"], Play(First, Third).Reigns());
    }

    [Fact]
    public void Merge_IntoTheNormalState_ClearsTheAlarmForGood()
    {
        var cleared = Assert.Single(Edit(new StateEdit(StateAction.Merge, 3, Into: 1)));
        Assert.Equal((AlarmState.Cleared, "state 3", "state 1"), (cleared.State, cleared.Model, cleared.Successor));
        Assert.Empty(Play(Third, First, Third));
    }

    [Fact]
    public void Forget_ClearsTheAlarm_AndTheStateComesBackUnderANewNumber()
    {
        Assert.Equal(AlarmState.Cleared, Assert.Single(Edit(new StateEdit(StateAction.Forget, 3))).State);
        Assert.Equal(["state 4"], Play(Third).Reigns());
        Assert.Equal([1, 2, 4], _processor.LearntStates()!.Select(state => state.Number));
    }

    [Fact]
    public void AStateThatAnOperatorHasNamed_IsNotDroppedForNewOnes()
    {
        _processor = _processor.Under(Quick with { AlarmsPerDay = 100_000 }).Next;
        Edit(new StateEdit(StateAction.Rename, 2, "kept"));
        Play(0.03, 0.15, 0.25, 0.35, 0.4, 0.45, 0.065);
        Assert.Equal([1, 2, 4, 5, 6, 7, 8, 9, 10], _processor.LearntStates()!.Select(state => state.Number));
    }

    [Theory]
    [InlineData("Rename", 2, "", null, "1 to 100 characters")]
    [InlineData("Rename", 2, "two\nlines", null, "control characters")]
    [InlineData("Rename", 2, "Unknown", null, "reserved")]
    [InlineData("Rename", 2, "state 9", null, "reserved")]
    [InlineData("Rename", 2, "3", null, "whole number")]
    [InlineData("Rename", 9, "pump", null, "no state 9")]
    [InlineData("Merge", 2, null, 2, "itself")]
    [InlineData("Merge", 2, null, 9, "no state 9")]
    [InlineData("Merge", 1, null, 2, "normal state")]
    [InlineData("Forget", 1, null, null, "normal state")]
    [InlineData("MarkAbnormal", 1, null, null, "normal state")]
    public void AnEditThatCannotBeMade_SaysWhy_AndChangesNothing(string action, int state, string? name, int? into, string reason)
    {
        byte[] before = _processor.Snapshot();
        var edit = new StateEdit(Enum.Parse<StateAction>(action), state, name, into);
        Assert.Contains(reason, Assert.Throws<StateEditException>(() => _processor.Edit(edit)).Message, StringComparison.Ordinal);
        Assert.Equal(before, _processor.Snapshot());
    }

    [Fact]
    public void Rename_ToTheNameOfAnother_IsRefused()
    {
        Edit(new StateEdit(StateAction.Rename, 2, "Pump"));
        Assert.Throws<StateEditException>(() => _processor.Edit(new StateEdit(StateAction.Rename, 3, "pump")));
    }

    [Fact]
    public void Spectrum_IsThatOfTheProcess()
    {
        // The series has variance 1, so its density sums to 1, and its peak lies near its poles at 20 Hz.
        var (frequencies, density) = _processor.LearntStates()![1].Spectrum(points: 500);
        Assert.Equal(1, density.Sum() * 50 / 500, tolerance: 0.15);
        Assert.Equal(20, frequencies[Array.IndexOf(density, density.Max())], tolerance: 0.6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void ExportedStates_NameTheSameStretchesOfANewRecording(int decimation)
    {
        double[] Recording(int seed)
        {
            int count = Stretch * decimation;
            double[] other = decimation == 1 ? Bilinear(0.4, count, 7 * seed) : Resonance(0.09, count, 7 * seed);
            double[] x = [.. Resonance(0.03, count, seed), .. other, .. Resonance(0.03, count, 13 * seed)];
            return Array.ConvertAll(x, value => 1000 + (20 * value));
        }

        var learner = new StreamProcessor(Feed.Stream, Quick with { Decimation = decimation });
        learner.Run(Recording(seed: 1).Packets());
        learner.Edit(new StateEdit(StateAction.Rename, 2, "worn"));
        using var folder = new TempFolder();
        string file = folder.Write("set.json", StateExport.ToModelSet(learner.LearntStates()!).ToJson().ToJsonString());

        var changes = Recording(seed: 500).Alarms(Quick with { Models = ModelSet.Load(file) });
        Assert.Equal(["worn", "state 1"], changes.Reigns());
    }

    /// <summary>Makes the edit, and then goes on from a snapshot, so that every test also shows that the edit is part of it.</summary>
    private IReadOnlyList<Alarm> Edit(StateEdit edit)
    {
        var changes = _processor.Edit(edit);
        _processor = StreamProcessor.Restore(Feed.Stream, _processor.Profile, _processor.Snapshot());
        Assert.Empty(_processor.Restarts);
        return changes;
    }

    private List<Alarm> Play(params double[] frequencies)
    {
        double seconds = _stretches * Stretch / 100.0;
        double[] x = [.. frequencies.SelectMany((frequency, k) => Resonance(frequency, Stretch, seed: 1000 * (_stretches + k + 1)))];
        _stretches += frequencies.Length;
        return _processor.Run(x.Packets().Select(packet => packet.Shifted(seconds)));
    }
}
