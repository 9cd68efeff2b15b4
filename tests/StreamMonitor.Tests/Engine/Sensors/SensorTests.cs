using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Waveforms;
using static StreamMonitor.Tests.Support.SyntheticSensor;

namespace StreamMonitor.Tests.Engine.Sensors;

public sealed class SensorTests
{
    private static readonly MonitorProfile WithResponses = Combined with
    {
        Inventory = new Inventory([.. "ZNE".Select(letter => EventSizeTests.Epoch(Id + letter))]),
    };

    [Theory]
    [InlineData("ZNE", "ENZ")]
    [InlineData("Z12", "12Z")]
    [InlineData("123", "123")]
    [InlineData("UVW", "UVW")]
    [InlineData("ZNE123", "123ENZ")]
    public void Process_AnEarthquake_GivesOneEventWithBothOnsets(string letters, string components)
    {
        var changes = Alarms(Packets(letters, 6000, 3000));

        Assert.Single(changes.DistinctBy(change => change.Id));
        Assert.All(changes, change => Assert.Equal((Id, components), (change.Stream, change.Components)));
        Assert.Equal(AlarmState.Cleared, changes[^1].State);
        Assert.Equal(30, Feed.Seconds(changes[0].Onset), tolerance: 0.05);
        Assert.Equal(34, Feed.Seconds(changes[^1].SOnset!.Value), tolerance: 0.05);
        Assert.Contains(changes, change => change.State == AlarmState.Updated && change.SOnset == changes[^1].SOnset);
    }

    [Fact]
    public void Process_AVerticalAlone_RaisesItsEventsWithoutAnSOnset()
    {
        var changes = new SyntheticSensor(Combined).Take(Packets("Z", 20_000, 3000, 18_000));

        Assert.Equal([30, 180], changes.Raised(AlarmKind.Event).Select(raised => Math.Round(Feed.Seconds(raised.Onset), 1)));
        Assert.All(changes, change => Assert.Equal(("Z", null), (change.Components, change.SOnset)));
    }

    [Fact]
    public void Flush_JustAfterTheSWave_ReportsItOnce()
    {
        var sensor = new SyntheticSensor(Combined);
        sensor.Take(Packets("ZNE", 3440, 3000));

        var last = Assert.Single(sensor.Flush());
        Assert.Equal((AlarmState.Updated, 34.39), (last.State, Feed.Seconds(last.Time)));
        Assert.Equal(34, Feed.Seconds(last.SOnset!.Value), tolerance: 0.05);
        Assert.Empty(sensor.Flush());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Process_FaultyChannelsCutAndInterleavedAtRandomWithRestores_GivesTheSameAlarms(int seed)
    {
        var random = new Random(seed);
        var profile = WithResponses with { Decimation = seed == 3 ? 2 : 1 };
        var expected = Alarms(FaultyPackets(() => 100).OrderBy(each => each.Packet.Start), profile);
        Assert.Equal(3, expected.Raised(AlarmKind.Event).Count);
        Assert.All(expected, change => Assert.NotNull(change.WoodAndersonNanometres));

        var delays = "ZNE".ToDictionary(letter => letter, _ => random.Next(30) * DataTime.Second);
        var sensor = new SyntheticSensor(profile);
        var changes = new List<Alarm>();
        foreach (var each in FaultyPackets(() => 1 + random.Next(900)).OrderBy(each => each.End + delays[each.Letter]))
        {
            changes.AddRange(sensor.Take(each));
            sensor.Restart();
        }

        Assert.Equal(expected, [.. changes, .. sensor.Flush()]);
        Assert.Null(sensor.Sensor.Remarks());
    }

    [Fact]
    public void Process_OneChannelAfterAnother_GivesTheAlarmsOfTimeOrder()
    {
        var packets = Packets("ZNE", 9000, 3000, 7000);

        Assert.Equal(Alarms(packets), Alarms(packets.OrderBy(each => each.Letter)));
    }

    [Fact]
    public void Process_AChannelThatDiesAndReturns_HoldsUpTheOthersOnceAndIsUsedAgain()
    {
        var packets = Packets("ZNE", 30_000, 3000, 16_000, 28_000);
        packets.RemoveAll(each => each.Letter == 'N' && Feed.Seconds(each.Packet.Start) is >= 20 and < 200);
        var sensor = new SyntheticSensor(Combined);
        var delays = new List<double>();
        foreach (var each in packets)
        {
            delays.AddRange(sensor.Take(each).Raised(AlarmKind.Event).Select(raised => DataTime.SecondsBetween(raised.Time, each.End)));
        }

        Assert.Equal(3, delays.Count);
        Assert.InRange(delays[0], 100, Combined.ChannelWaitSeconds);
        Assert.All(delays[1..], delay => Assert.InRange(delay, 0, 1));
    }

    [Fact]
    public void Process_AFlatVertical_DelaysNothing()
    {
        var packets = Packets("NE", 4000, 3000).Concat(Packets('Z', new double[4000])).OrderBy(each => each.Packet.Start);

        var raised = Assert.Single(new SyntheticSensor(Combined).Take(packets).Raised(AlarmKind.Event));
        Assert.Equal(30, Feed.Seconds(raised.Onset), tolerance: 0.05);
    }

    [Fact]
    public void Process_AChannelAtAnotherRate_IsLeftOutAndNamed()
    {
        var slow = Packets('E', Series('E', 3000), rate: 50);
        var sensor = new SyntheticSensor(Combined);

        var changes = sensor.Take(Packets("ZN", 6000, 3000).Concat(slow).OrderBy(each => each.Packet.Start));
        Assert.Equal("NZ", Assert.Single(changes.Raised(AlarmKind.Event)).Components);
        Assert.Contains($"of {Id}E", sensor.Sensor.Remarks(), StringComparison.Ordinal);
    }

    [Fact]
    public void Process_AClockThatGoesBackAnHour_GoesOnDetecting()
    {
        var later = Packets("ZNE", 9000, 7000).Select(each => each with { Packet = each.Packet.Shifted(-3600) });

        var raised = Assert.Single(Alarms([.. Packets("ZNE", 3000), .. later]).Raised(AlarmKind.Event));
        Assert.Equal(70 - 3600, Feed.Seconds(raised.Onset), tolerance: 0.05);
    }

    [Fact]
    public void Process_ALongGapDuringAnEvent_EndsItAtItsLastSample()
    {
        var packets = Packets("ZNE", 30_000, 3000).Where(each => Feed.Seconds(each.Packet.Start) is < 36 or >= 250);

        var last = Alarms(packets)[^1];
        Assert.Equal((AlarmState.Cleared, 35.99), (last.State, Feed.Seconds(last.Time)));
    }

    [Fact]
    public void Process_TheOtherKindsOfAlarm_AreThoseOfUncombinedChannels()
    {
        double[] vertical = Series('Z', 9000, 3000);
        vertical[6000] = 1e6;
        var packets = Packets("NE", 9000, 3000).Concat(Packets('Z', vertical)).OrderBy(each => each.Packet.Start);

        var others = Alarms(packets, new MonitorProfile { Combine = Combination.Station }).FindAll(each => each.Kind != AlarmKind.Event);
        Assert.NotEmpty(others);
        Assert.Equal(vertical.Alarms().Where(each => each.Kind != AlarmKind.Event), others);
    }

    [Theory]
    [InlineData("XX.ABC.00.HHZ", "XX.ABC.00.HH")]
    [InlineData(".ABC..EH1", ".ABC..EH")]
    [InlineData("plant.motor1", null)]
    [InlineData("site.hall.line.motor1", null)]
    [InlineData("XX.ABC..HH", null)]
    public void SensorOf_AnId_NamesASensorOnlyForASeismicChannel(string stream, string? sensor) =>
        Assert.Equal(sensor, Combined.SensorOf(stream));

    /// <summary>Z has a spike and missing values. N is offset by part of a sample and has a gap. E starts late and is flat once.</summary>
    private static IEnumerable<ChannelPacket> FaultyPackets(Func<int> nextSize)
    {
        int[] onsets = [3000, 7000, 11_000];
        var series = "ZNE".ToDictionary(letter => letter, letter => Series(letter, 11_600, onsets));
        series['Z'][2000] = 1e6;
        Array.Fill(series['Z'], double.NaN, 7100, 5);
        Array.Fill(series['E'], 7, 6800, 500);
        (char Letter, int From, int To, double Offset)[] stretches =
            [('Z', 0, 11_600, 0), ('N', 0, 3200, 0.004), ('N', 3300, 11_600, 0.004), ('E', 1500, 11_600, -0.002)];
        foreach (var (letter, from, to, offset) in stretches)
        {
            for (int start = from, end; start < to; start = end)
            {
                end = Math.Min(to, start + nextSize());
                var packet = new Packet(DataTime.OfSample(Feed.Start, start, 100), 100, series[letter][start..end]);
                yield return new ChannelPacket(letter, packet.Shifted(offset));
            }
        }
    }
}
