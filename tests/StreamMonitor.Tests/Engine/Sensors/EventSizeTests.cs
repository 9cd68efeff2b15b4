using System.Numerics;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Tests.Engine.Sensors;

/// <summary>What the events of a stream that is monitored alone say of their size and their end.</summary>
public sealed class EventSizeTests
{
    private const double CountsPerMetrePerSecond = 1e9;

    private static readonly MonitorProfile Unfiltered = new() { HighPassHz = 0, Kinds = [AlarmKind.Event] };
    private static readonly MonitorProfile WithResponse = Unfiltered with { Inventory = new Inventory([Epoch(Feed.Stream)]) };

    internal static Epoch Epoch(string channel) => new(new StreamMonitor.Engine.Stations.Site("XX.TEST", 0, 0, 0))
    {
        Channel = channel,
        Response = new Response(CountsPerMetrePerSecond, Response.Velocity),
    };

    [Fact]
    public void Process_AnEvent_HasTheLargestSampleSinceItsOnsetOnEveryChange()
    {
        double[] series = Signals.Noise(6000, seed: 1).WithBurst(3000, 100, gain: 10).WithBurst(3100, 300, gain: 300);
        var changes = Interruptions.AssertHarmless(series, Unfiltered);

        Assert.True(changes.Count > 2);
        foreach (var change in changes)
        {
            var soFar = series[(int)Math.Round(100 * Feed.Seconds(change.Onset))..((int)Math.Round(100 * Feed.Seconds(change.Time)) + 1)];
            Assert.Equal(1, change.Peak!.Value / soFar.Max(Math.Abs), tolerance: 1e-5);
            Assert.Equal((null, null), (change.PhysicalPeak, change.WoodAndersonNanometres));
        }
    }

    [Fact]
    public void Process_ASineWithAResponse_HasTheSwingOfTheClosedFormBeforeItEnds()
    {
        const double Hertz = 5;
        const double Counts = 1e5;
        double[] series = Signals.Noise(7000, seed: 2);
        for (int t = 0; t < 1000; t++)
        {
            series[3000 + t] += Counts * Math.Pow(Math.Sin(Math.PI * t / 1000), 2) * Math.Sin(Math.Tau * Hertz * t / 100);
        }

        var s = new Complex(0, Math.Tau * Hertz);
        var pole = new Complex(-5.49779, 5.60886);
        double expected = 1e9 * Counts / CountsPerMetrePerSecond * (s / ((s - pole) * (s - Complex.Conjugate(pole)))).Magnitude;
        var changes = Interruptions.AssertHarmless(series, WithResponse);

        Assert.Equal(1, changes[^1].WoodAndersonNanometres!.Value / expected, tolerance: 0.03);
        Assert.Equal(Counts / CountsPerMetrePerSecond, changes[^1].PhysicalPeak!.Value, tolerance: 1e-6);
        Assert.EndsWith("m/s.", changes[^1].Summary, StringComparison.Ordinal);
        Assert.Contains(changes, change => change.State == AlarmState.Updated && change.WoodAndersonNanometres > expected / 2);
    }

    [Fact]
    public void Under_ANewInventory_KeepsTheBackgroundAndSizesTheNextEvent()
    {
        var packets = Signals.Noise(4000, seed: 3).WithBurst(3200, 200, gain: 20).Packets();
        var processor = new StreamProcessor(Feed.Stream, Unfiltered);
        Assert.Empty(processor.Run(packets[..30]));

        var (next, changes) = processor.Under(WithResponse);
        Assert.Empty(changes);
        Assert.NotNull(Assert.Single(next.Run(packets[30..]).Raised(AlarmKind.Event)).WoodAndersonNanometres);
    }

    [Fact]
    public void Flush_DuringAnEvent_UpdatesItOnce()
    {
        var processor = new StreamProcessor(Feed.Stream, Unfiltered);
        var last = processor.Run(Signals.Noise(3500, seed: 4).WithBurst(3000, 500, gain: 20).Packets())[^1];

        Assert.Equal((AlarmState.Updated, 34.99), (last.State, Feed.Seconds(last.Time)));
        Assert.Empty(processor.Flush());
    }

    [Theory]
    [InlineData(50, false)]
    [InlineData(70, true)]
    public void Process_AGapDuringAnEvent_EndsItAtItsLastSampleOnlyIfItIsLong(int gapSeconds, bool endsAtGap)
    {
        var packets = Signals.Noise(15_000, seed: 5).WithBurst(3000, 500, gain: 20).Packets();
        packets.RemoveRange(33, gapSeconds);

        var cleared = Assert.Single(packets.Alarms(Unfiltered), change => change.State == AlarmState.Cleared);
        Assert.Equal(endsAtGap, Feed.Seconds(cleared.Time) == 32.99);
    }
}
