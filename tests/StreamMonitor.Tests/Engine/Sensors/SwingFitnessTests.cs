using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;
using static StreamMonitor.Tests.Support.SyntheticSensor;

namespace StreamMonitor.Tests.Engine.Sensors;

/// <summary>Which channels give an event its swing. The synthetic earthquake has its P wave at 30 s and its S wave at 34 s.</summary>
public sealed class SwingFitnessTests
{
    private const int Samples = 9000;

    private static readonly MonitorProfile Profile = Combined with
    {
        Inventory = new Inventory([.. "ZNE".Select(letter => EventSizeTests.Epoch(Id + letter))]),
    };

    [Theory]
    [InlineData("N", 33, 40, "E")]
    [InlineData("NE", 26, 45, "Z")]
    [InlineData("NE", 33, 90, "Z")]
    [InlineData("Z", 33, 40, "NE")]
    [InlineData("ZNE", 32, 32.5, "NE")]
    [InlineData("ZNE", 44, 54, "NE")]
    [InlineData("NE", 44, 90, "NE")]
    public void Process_AGap_GivesTheSwingOfTheChannelsThatHadTheStrongPart(string broken, double from, double to, string fit)
    {
        var packets = "ZNE".SelectMany(letter => broken.Contains(letter) ? WithGap(letter, from, to) : Whole(letter));

        Assert.Equal(1, Cleared(packets).WoodAndersonNanometres!.Value / fit.Average(SwingAlone), tolerance: 0.02);
    }

    [Theory]
    [InlineData(34.5)]
    [InlineData(34.8)]
    [InlineData(35.1)]
    public void Process_AShortHoleInTheSWave_KeepsMostOfTheSwingAndAddsNone(double from)
    {
        var cleared = Cleared("ZNE".SelectMany(letter => WithGap(letter, from, from + 0.25)));

        Assert.InRange(cleared.WoodAndersonNanometres!.Value / "NE".Average(SwingAlone), 0.6, 1.05);
    }

    [Theory]
    [InlineData("ZNE", 33, 42)]
    [InlineData("ZNE", 25, 38)]
    [InlineData("Z", 33, 42)]
    [InlineData("Z", 25, 38)]
    public void Process_AGapOfAllChannelsOverTheSWave_GivesNoSwing(string letters, double from, double to)
    {
        var cleared = Cleared(letters.SelectMany(letter => WithGap(letter, from, to)));

        Assert.Null(cleared.WoodAndersonNanometres);
        Assert.NotNull(cleared.Peak);
    }

    [Theory]
    [InlineData(33, 42, false)]
    [InlineData(33, 100, false)]
    [InlineData(44, 54, true)]
    [InlineData(44, 110, true)]
    public void Process_AGapInAStreamAlone_KeepsItsSwingOnlyIfItIsInTheCoda(int from, int to, bool isKept)
    {
        var profile = new MonitorProfile { Kinds = [AlarmKind.Event], Inventory = new Inventory([EventSizeTests.Epoch(Feed.Stream)]) };
        var packets = Quake('N', samples: 13_000).Packets();
        packets.RemoveRange(from, to - from);

        var cleared = Assert.Single(packets.Alarms(profile), change => change.State == AlarmState.Cleared);
        Assert.Equal(isKept ? SwingAlone('N') : null, cleared.WoodAndersonNanometres);
    }

    [Fact]
    public void Process_HorizontalsWithNothingButNoise_GivesTheSwingOfTheVerticalAndNoSOnset()
    {
        var dead = "NE".SelectMany(letter => Packets(letter, Signals.Noise(Samples, seed: letter, deviation: 3), size: 10));

        var cleared = Cleared(Whole('Z').Concat(dead));
        Assert.Equal((SwingAlone('Z'), null), (cleared.WoodAndersonNanometres, cleared.SOnset));
    }

    [Fact]
    public void Process_AMainShockThatReplacesAForeshock_AddsNothingToItsSizeWheneverItBegins()
    {
        var alone = Cleared("ZNE".SelectMany(Whole));
        for (int onset = 4200; onset < 4300; onset += 8)
        {
            var packets = "ZNE".SelectMany(letter => Packets(letter, WithQuake(Quake(letter), letter, onset, size: 1000)));
            var cleared = Alarms(packets.OrderBy(each => each.Packet.Start), Profile).FindAll(each => each.State == AlarmState.Cleared);

            Assert.Equal((alone.Peak, alone.WoodAndersonNanometres), (cleared[0].Peak, cleared[0].WoodAndersonNanometres));
        }
    }

    [Theory]
    [InlineData("123")]
    [InlineData("UVW")]
    public void Process_AMainShockAfterAForeshockWithoutAVertical_GivesTwoEventsWithTheirSWaves(string letters)
    {
        var packets = letters.Zip("NEZ").SelectMany(
            each => Packets(each.First, WithQuake(Quake(each.Second), each.Second, onset: 4200, size: 60)));

        var events = Alarm.LatestOfEach(Alarms(packets.OrderBy(each => each.Packet.Start))).OrderBy(each => each.Onset);
        Assert.Equal([30, 34, 42, 46], events.SelectMany(each => new[] { each.Onset, each.SOnset!.Value }).Select(Tenths));
    }

    private static double Tenths(long time) => Math.Round(Feed.Seconds(time), 1);

    private static double[] Quake(char letter, int samples = Samples) =>
        WithQuake(Signals.Noise(samples, seed: letter, deviation: 50), letter, onset: 3000, size: 1);

    /// <summary>Adds a P wave and an S wave of noise, each of which falls by a factor of e in three seconds.</summary>
    private static double[] WithQuake(double[] series, char letter, int onset, double size)
    {
        double[] waves = Signals.Noise(series.Length, seed: letter + onset, deviation: 20_000 * size);
        var (p, s) = letter == 'Z' ? (0.35, 0.4) : (0.12, 1);
        static double Decay(int age) => age < 0 ? 0 : Math.Exp(-age / 300.0);
        return [.. series.Select((x, t) => x + (waves[t] * ((p * Decay(t - onset)) + (s * Decay(t - onset - ShearDelay)))))];
    }

    private static IEnumerable<ChannelPacket> Whole(char letter) => Packets(letter, Quake(letter), size: 10);

    private static IEnumerable<ChannelPacket> WithGap(char letter, double from, double to) =>
        Whole(letter).Where(each => Tenths(each.Packet.Start) < from || Tenths(each.Packet.Start) >= to);

    private static double SwingAlone(char letter) => Cleared(Whole(letter)).WoodAndersonNanometres!.Value;

    private static Alarm Cleared(IEnumerable<ChannelPacket> packets) =>
        Assert.Single(Alarms(packets.OrderBy(each => each.Packet.Start), Profile), change => change.State == AlarmState.Cleared);
}
