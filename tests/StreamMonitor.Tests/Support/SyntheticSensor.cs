using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Sensors;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Support;

/// <summary>A packet of one channel of the <see cref="SyntheticSensor"/>.</summary>
internal sealed record ChannelPacket(char Letter, Packet Packet)
{
    public string Stream => SyntheticSensor.Id + Letter;

    public long End => DataTime.OfSample(Packet.Start, Packet.Samples.Length, Packet.Rate);
}

/// <summary>Makes synthetic earthquakes at 100 Hz, and drives a sensor with the processors of its channels.</summary>
internal sealed class SyntheticSensor(MonitorProfile profile)
{
    public const string Id = "XX.TEST..HH";

    /// <summary>The samples from an earthquake's P wave to its S wave.</summary>
    public const int ShearDelay = 400;

    private readonly Dictionary<string, StreamProcessor> _channels = [];

    public static MonitorProfile Combined { get; } = new() { Combine = Combination.Station, Kinds = [AlarmKind.Event] };

    public SensorProcessor Sensor { get; private set; } = new(Id, profile);

    /// <summary>Noise with earthquakes at the given samples. P is strongest on the channel Z, and S on the others.</summary>
    public static double[] Series(char letter, int samples, params int[] onsets)
    {
        double[] series = Signals.Noise(samples, seed: letter, deviation: 50);
        foreach (int onset in onsets)
        {
            series = series.WithBurst(onset, ShearDelay, gain: letter == 'Z' ? 10 : 4);
            series = series.WithBurst(onset + ShearDelay, 300, gain: letter == 'Z' ? 12 : 60);
        }

        return Array.ConvertAll(series, Math.Round);
    }

    public static IEnumerable<ChannelPacket> Packets(char letter, double[] series, int size = 100, double rate = 100) =>
        series.Packets(size, rate).Select(packet => new ChannelPacket(letter, packet));

    /// <summary>The packets of several channels with the same earthquakes, in time order.</summary>
    public static List<ChannelPacket> Packets(string letters, int samples, params int[] onsets) =>
        [.. letters.SelectMany(letter => Packets(letter, Series(letter, samples, onsets))).OrderBy(each => each.Packet.Start)];

    /// <summary>The changes of a whole input, with those at its end.</summary>
    public static List<Alarm> Alarms(IEnumerable<ChannelPacket> packets, MonitorProfile? profile = null)
    {
        var sensor = new SyntheticSensor(profile ?? Combined);
        return [.. sensor.Take(packets), .. sensor.Flush()];
    }

    public List<Alarm> Take(params IEnumerable<ChannelPacket> packets)
    {
        var changes = new List<Alarm>();
        foreach (var each in packets)
        {
            if (!_channels.TryGetValue(each.Stream, out var channel))
            {
                channel = new StreamProcessor(each.Stream, profile);
                _channels[each.Stream] = channel;
            }

            using var block = each.Packet.ToBlock(each.Stream);
            Sensor.Connect(channel);
            changes.AddRange(Sensor.Process(channel, block));
        }

        return changes;
    }

    public List<Alarm> Flush() => [.. _channels.Values.SelectMany(channel => channel.Flush()), .. Sensor.Flush()];

    /// <summary>Puts processors that are restored from snapshots in the place of all.</summary>
    public void Restart()
    {
        Sensor = SensorProcessor.Restore(Id, profile, Sensor.Snapshot());
        Assert.Empty(Sensor.Restarts);
        foreach (var (id, channel) in _channels.ToList())
        {
            _channels[id] = StreamProcessor.Restore(id, profile, channel.Snapshot());
            Sensor.Connect(_channels[id]);
        }
    }
}
