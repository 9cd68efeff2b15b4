using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Continuity;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Engine;

/// <summary>Faults of order and time, on two minutes of noise in blocks of a second, with an event at 100 s.</summary>
public sealed class ContinuityTests
{
    private static readonly double[] Samples = Signals.Noise(12_000, seed: 1).WithBurst(10_000, 300, gain: 15);

    private readonly List<Packet> _packets = Samples.Packets();
    private readonly StreamProcessor _processor = new(Feed.Stream, new MonitorProfile());

    [Fact]
    public void Process_BlocksInOrder_WaitForNothing()
    {
        _packets[..100].ForEach(packet => _processor.Take(packet));
        Assert.Single(_processor.Take(_packets[100]));
    }

    [Fact]
    public void Process_TwoBlocksSwapped_GivesTheSameAsInOrder()
    {
        (_packets[100], _packets[101]) = (_packets[101], _packets[100]);
        AssertUnharmed(default);
    }

    [Fact]
    public void Process_ABlockBeyondTheReorderAllowance_IsCountedAsLate()
    {
        _packets.Insert(70, _packets[50]);
        _packets.RemoveAt(50);
        _processor.Run(_packets);
        Assert.Equal(new ContinuityCounts { Samples = 11_900, Gaps = 1, GapSamples = 100, Late = 100 }, _processor.Continuity);
    }

    [Fact]
    public void Process_ABlockTwice_CountsItsSamplesOnce()
    {
        _packets.Insert(51, _packets[50]);
        _packets.Insert(90, _packets[10]);
        AssertUnharmed(new ContinuityCounts { Repeated = 200 });
    }

    [Fact]
    public void Process_TheSameTimeWithOtherValues_KeepsTheFirstAndReportsTheConflict()
    {
        _packets.Insert(51, _packets[50] with { Samples = _packets[100].Samples });
        var changes = _processor.Run(_packets);
        Assert.Equal(new ContinuityCounts { Samples = 12_000, Conflicting = 100 }, _processor.Continuity);
        Assert.Equal(100, Feed.Seconds(Assert.Single(changes.Raised(AlarmKind.Event)).Onset));
        Assert.Contains("repeated with other values", Assert.Single(changes.Raised(AlarmKind.Quality)).Summary);
        Assert.Contains("another value", _processor.Remarks());
    }

    [Fact]
    public void Process_AOneSampleGap_IsAGapOfOne()
    {
        _packets[50] = _packets[50] with { Samples = Samples[5000..5099] };
        Assert.Equal([AlarmKind.Event], _processor.Run(_packets).Select(change => change.Kind).Distinct());
        Assert.Equal(new ContinuityCounts { Samples = 11_999, Gaps = 1, GapSamples = 1 }, _processor.Continuity);
    }

    [Fact]
    public void Process_AOneSampleOverlapAndABlockInsideAnother_LeaveNoGap()
    {
        _packets[50] = _packets[50] with { Samples = Samples[5000..5101] };
        _packets.Insert(61, _packets[60].Shifted(0.2) with { Samples = Samples[6020..6050] });
        AssertUnharmed(new ContinuityCounts { Repeated = 31 });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(1024 * 7 * 86_400)]
    public void Process_AClockThatStepsBack_RaisesOneQualityAlarmAndGoesOnWithTheNewClock(double seconds)
    {
        var changes = _processor.Run(_packets.Select((packet, i) => i < 50 ? packet : packet.Shifted(-seconds)));
        Assert.Equal("clock", Assert.Single(changes.Raised(AlarmKind.Quality)).Cause);
        Assert.Equal(100 - seconds, Feed.Seconds(Assert.Single(changes.Raised(AlarmKind.Event)).Onset), 0.05);
        Assert.Contains(changes, change => change is { Kind: AlarmKind.Quality, State: AlarmState.Cleared });
    }

    [Fact]
    public void Process_OnePacketDatedTwoCenturiesAhead_IsSetAside()
    {
        _packets.Insert(50, _packets[50].Shifted(200 * 365 * 86_400.0));
        AssertUnharmed(new ContinuityCounts { SetAside = 100 });
    }

    [Fact]
    public void Process_ATrueRateBelowTheNominalOneForHours_FollowsTheHeaders()
    {
        const int Onset = 1_000_000;
        var packets = Signals.Noise(Onset + 2000, seed: 2).WithBurst(Onset, 300, gain: 30).Packets(400, rate: 99.99);
        var alarm =
            _processor.Run(packets.Select(packet => packet with { Rate = 100 })).Single(change => change.State == AlarmState.Raised);
        Assert.Equal(Onset / 99.99, Feed.Seconds(alarm.Onset), 0.01);
        Assert.Equal(new ContinuityCounts { Samples = Onset + 2000 }, _processor.Continuity);
    }

    [Fact]
    public void Process_AChangeOfRate_RestartsOnceAndSaysSo()
    {
        var changes = _processor.Run([.. _packets[..50], .. Samples.Packets(rate: 50).Select(packet => packet.Shifted(50))]);
        Assert.Equal("rate", Assert.Single(changes.Raised(AlarmKind.Quality)).Cause);
        Assert.Equal(250, DataTime.SecondsBetween(Feed.Start, Assert.Single(changes.Raised(AlarmKind.Event)).Onset), 0.1);
    }

    private void AssertUnharmed(ContinuityCounts faults)
    {
        Assert.Equal(Samples.Alarms(), _processor.Run(_packets));
        Assert.Equal(faults with { Samples = Samples.Length }, _processor.Continuity);
    }
}
