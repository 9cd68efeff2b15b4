using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Engine.Networks;

/// <summary>Drives an associator, and keeps the records of its network alarms.</summary>
internal sealed class NetworkRun
{
    public NetworkRun(Inventory? inventory = null, NetworkRule? rule = null, double alarmsPerDay = 24)
    {
        var profile = new MonitorProfile { Inventory = inventory ?? Inventory.Empty, AlarmsPerDay = alarmsPerDay };
        Profiles = new ProfileSelector([], profile);
        Associator = new Associator([rule ?? Rule], () => Profiles);
    }

    public static NetworkRule Rule { get; } = NetworkRule.Usual with { Velocities = SyntheticNetwork.Crust };

    public ProfileSelector Profiles { get; set; }

    public Associator Associator { get; }

    public List<Alarm> Records { get; } = [];

    public List<string> Unplaced { get; } = [];

    /// <summary>How far each channel has come.</summary>
    public Dictionary<string, StreamReach> Streams { get; } = [];

    /// <summary>The last record of each alarm that stands, in the order of their first picks.</summary>
    public List<Alarm> Answers => [.. Alarm.LatestOfEach(Records).Where(last => !last.IsWithdrawn).OrderBy(last => last.Picks[0].Onset)];

    /// <summary>What must not depend on the order of arrival.</summary>
    public static string Essence(Alarm record) =>
        $"{record.Statistic} {record.Origin} {record.Magnitude} {string.Join(' ', record.Picks)} {record.Model} {record.Probability}";

    /// <summary>Plays changes in time order, as if all streams kept pace.</summary>
    public NetworkRun Play(IEnumerable<Alarm> changes)
    {
        foreach (var change in changes.OrderBy(change => change.Time))
        {
            Advance(new Moment(Now: null), change.Time);
            Add(change);
        }

        return this;
    }

    public void Add(Alarm change, double nowSeconds = 0)
    {
        Associator.Add(change, TimeSpan.FromSeconds(nowSeconds));
        foreach (string channel in change.Channels())
        {
            Streams[channel] = new StreamReach(channel, change.Time, Flow.Ended);
        }
    }

    public void Advance(Moment moment, long othersReached = long.MaxValue)
    {
        var outcome = Associator.Advance(new Progress([.. Streams.Values], othersReached), moment);
        Assert.Empty(outcome.Failures);
        Records.AddRange(outcome.Records);
        Unplaced.AddRange(outcome.Unplaced);
    }

    /// <summary>Says that channels are still sending, and have come this far.</summary>
    public void Reach(double seconds, params IEnumerable<string> channels)
    {
        foreach (string channel in channels)
        {
            Streams[channel] = new StreamReach(channel, SyntheticNetwork.Time(seconds), Flow.Sending);
        }
    }

    public List<Alarm> Finish()
    {
        Advance(new Moment(Now: null, IsLast: true));
        return Answers;
    }

    /// <summary>A change as it comes back from the store.</summary>
    public static Alarm Stored(Alarm change) => AlarmJson.Parse(change.ToJson().ToJsonString(), change.Onset, change.Time);

    public static double Seconds(long time) => DataTime.SecondsBetween(SyntheticNetwork.Time(0), time);
}
