using System.Collections.Immutable;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Sensors;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// A seismic sensor in the daemon. It exists whatever the profiles say, so that its channels already share a worker when new settings
/// combine them. Only that worker changes it. Other threads may read its channels and the number of its open alarms.
/// </summary>
internal sealed class MonitoredSensor : IAlarmSubject
{
    private const string SettingsChanged = "The settings have changed, so the sensor's channels are no longer combined.";
    private const string ChannelGone = "The sensor's channels are no longer monitored.";

    // In wall time. A live channel is waited for this long and for some of its blocks, and so are further channels of a new sensor.
    private const double LeastWaitSeconds = 10;
    private const int BlocksOfWait = 2;

    // A sensor's row lies among those of the streams, under its id and this wildcard for the last letter.
    private const char RowSuffix = '?';

    private readonly SnapshotOrder _snapshots = new();
    private readonly BacklogGrace _grace;

    // The profiles that the processor has been given its own from.
    private ProfileSelector? _profiles;

    // The clock's timestamps of the latest block, and of when the wait began anew: when a channel joined, or after all had paused.
    private long _heardAt;
    private long _waitingFrom;
    private bool _isFlushed;
    private bool _mayHaveRow;

    // The samples that earlier runs have left out, and whether a loss in this run has been told.
    private long _leftOutBefore;
    private bool _hasToldLoss;

    public MonitoredSensor(string id, SourceLink source, Worker worker)
    {
        Id = id;
        Source = source;
        Worker = worker;
        Alarms = new AlarmTracker(this);
        _grace = new BacklogGrace(source.Clock);
        _heardAt = source.Clock.GetTimestamp();
    }

    public string Id { get; }

    /// <summary>The source of its first channel, with whose checkpoint it is stored.</summary>
    public SourceLink Source { get; }

    public Worker Worker { get; }

    public AlarmTracker Alarms { get; }

    /// <summary>How many streams belong to it, combined or not. The pool counts them.</summary>
    public int Streams { get; set; }

    /// <summary>The channels whose events it raises.</summary>
    public ImmutableArray<MonitoredStream> Channels { get; private set; } = [];

    /// <summary>Null while no channel is combined, and after a failure.</summary>
    public SensorProcessor? Processor { get; private set; }

    /// <summary>The vertical, or else the first channel, among those that have had samples in this run if any has.</summary>
    public MonitoredStream? Shown => Channels
        .OrderByDescending(channel => channel.LastSample is not null && !channel.IsSilent)
        .ThenByDescending(channel => channel.Id[^1] == SensorName.Vertical)
        .ThenBy(channel => channel.Id, StringComparer.Ordinal)
        .FirstOrDefault();

    /// <summary>A sensor that is not combined raises nothing again, so any time is late enough for its inherited alarms to lapse.</summary>
    public bool HasEnded => Channels.IsEmpty || (_isFlushed && Channels.All(channel => channel.HasEnded));

    public long? JudgedUntil => Processor?.LastTime;

    /// <summary>The id under which a sensor's snapshot is stored.</summary>
    public static string RowOf(string sensor) => sensor + RowSuffix;

    /// <summary>The sensor whose snapshot is stored under an id, or null if the id is a stream's.</summary>
    public static string? OfRow(string id) => id is [.. var sensor, RowSuffix] && SensorName.IsOne(sensor) ? sensor : null;

    public IReadOnlyList<(long Time, double Value)> TraceOf(AlarmKind kind) => Processor?.View()?.Trace?.AtAlarm ?? [];

    /// <summary>Takes over the processor that has been restored from its row, or null if the row could not be used.</summary>
    public void Restore(SensorProcessor? processor)
    {
        Processor = processor;
        _leftOutBefore = processor?.LeftOut ?? 0;
        _mayHaveRow = true;
    }

    /// <summary>Before a step of a channel's processor: if the channel is to be combined, has its samples sent here.</summary>
    public void Connect(MonitoredStream channel, ProfileSelector profiles)
    {
        if (channel.Processor is not { } processor)
        {
            return;
        }

        if (!Channels.Contains(channel))
        {
            if (!processor.IsCombined)
            {
                return;
            }

            Channels = Channels.Add(channel);
            _waitingFrom = Source.Clock.GetTimestamp();
        }

        Processor ??= new SensorProcessor(Id, profiles.ForSensorOf(channel.Id));
        Processor.Connect(processor);
    }

    /// <summary>A block of one of its channels has come.</summary>
    public void Hear()
    {
        long now = Source.Clock.GetTimestamp();
        if (Source.Clock.GetElapsedTime(_heardAt, now).TotalSeconds >= WaitSeconds())
        {
            _waitingFrom = now;
            Processor?.AwaitAll();
        }

        _heardAt = now;
        _isFlushed = false;
    }

    /// <summary>After a step of a channel's processor: takes up new profiles, and judges what the step has made ready.</summary>
    public IReadOnlyList<Alarm> Follow(MonitoredStream channel, ProfileSelector profiles)
    {
        var changes = profiles == _profiles ? [] : TakeUp(profiles, channel);
        if (channel.Processor is { IsCombined: false })
        {
            return Join(changes, Remove(channel, SettingsChanged));
        }

        Connect(channel, profiles);
        if (Processor is { } processor)
        {
            bool mayBeBacklog = !channel.Source.Source.IsInTimeOrder && _grace.Lasts(processor);
            changes = Join(changes, processor.Advance(channel.Id, mayBeBacklog));
        }

        bool haveAllStopped = (channel.HasEnded || channel.IsSilent) && Channels.All(each => each.HasEnded || each.IsSilent);
        return haveAllStopped ? Join(changes, Flush()) : changes;
    }

    /// <summary>The processor's remarks, the first time in this run that it has left out samples. At other times it is null.</summary>
    public string? TakeFirstLoss()
    {
        if (_hasToldLoss || Processor is null || Processor.LeftOut <= _leftOutBefore)
        {
            return null;
        }

        _hasToldLoss = true;
        return Processor.Remarks();
    }

    /// <summary>Judges all that waits, unless that has been done since the latest block. The channels must have been flushed.</summary>
    public IReadOnlyList<Alarm> Flush()
    {
        bool wasFlushed = _isFlushed;
        _isFlushed = true;
        return wasFlushed ? [] : Processor?.Flush() ?? [];
    }

    /// <summary>Stops waiting for the channels that have sent nothing for too long, by the wall clock.</summary>
    public IReadOnlyList<Alarm> EndOverdueWaits()
    {
        double waited = Source.Clock.GetElapsedTime(_waitingFrom).TotalSeconds;
        if (Processor is not { } processor || waited < LeastWaitSeconds)
        {
            return [];
        }

        List<Alarm> changes = [.. processor.StopExpectingChannels()];
        double wait = WaitSeconds();
        foreach (var channel in Channels)
        {
            double quiet = Math.Min(waited, Source.Clock.GetElapsedTime(channel.HeardAt).TotalSeconds);
            if (channel.HasEnded || quiet >= wait)
            {
                changes.AddRange(processor.StopWaitingFor(channel.Id));
            }
        }

        // The snapshot can name a channel that no source has any more.
        foreach (string gone in processor.Channels.Except(Channels.Select(channel => channel.Id)).ToList())
        {
            changes.AddRange(processor.Remove(gone, ChannelGone));
        }

        return changes;
    }

    /// <summary>Takes out a channel, if it is combined. With the last one, the open alarms are cleared for the given reason.</summary>
    public IReadOnlyList<Alarm> Remove(MonitoredStream channel, string reason)
    {
        if (!Channels.Contains(channel))
        {
            return [];
        }

        Channels = Channels.Remove(channel);
        channel.Processor?.SendSamplesTo(null);
        return Channels.IsEmpty ? Abandon(reason) : Processor?.Remove(channel.Id, reason) ?? [];
    }

    /// <summary>Drops a processor that has thrown, and returns the all-clears of its alarms. The next block starts a new one.</summary>
    public List<Alarm> StartAfresh(string reason)
    {
        Processor = null;
        return Alarms.ClearAll(reason);
    }

    /// <summary>Null if there is nothing to write. Without a processor, writing the result deletes the stored snapshot.</summary>
    public TakenSnapshot? Snapshot()
    {
        if (!Source.IsStored || (Processor is null && !_mayHaveRow))
        {
            return null;
        }

        _mayHaveRow = true;
        if (Processor is null)
        {
            return _snapshots.Next(Statement.ForgetStream(Source.Name, RowOf(Id)));
        }

        var stored = new StoredStream(Source.Name, RowOf(Id), Alarms.Followed(), Heard: 0, Horizon: 0, Block: 0, Processor.Snapshot());
        return _snapshots.Next(CheckpointRows.Sensor(stored));
    }

    private static IReadOnlyList<Alarm> Join(IReadOnlyList<Alarm> first, IReadOnlyList<Alarm> second) =>
        first.Count == 0 ? second : [.. first, .. second];

    private IReadOnlyList<Alarm> TakeUp(ProfileSelector profiles, MonitoredStream channel)
    {
        _profiles = profiles;
        if (Processor is null)
        {
            return [];
        }

        var profile = profiles.ForSensorOf(channel.Id);
        if (profile.SensorOf(channel.Id) is null)
        {
            return Abandon(SettingsChanged);
        }

        (Processor, var changes) = Processor.Under(profile);
        return changes;
    }

    private IReadOnlyList<Alarm> Abandon(string reason)
    {
        var changes = Processor?.Abandon(reason) ?? [];
        Processor = null;
        foreach (var channel in Channels)
        {
            channel.Processor?.SendSamplesTo(null);
        }

        Channels = [];
        return changes;
    }

    /// <summary>Recordings come at no set pace, and each channel may have a file of its own, so they get the whole wait.</summary>
    private double WaitSeconds()
    {
        double wait = Source.Source.IsLive ? LeastWaitSeconds : Math.Max(LeastWaitSeconds, Processor?.Profile.ChannelWaitSeconds ?? 0);
        foreach (var channel in Channels)
        {
            wait = Math.Max(wait, BlocksOfWait * channel.BlockSeconds);
        }

        return wait;
    }
}
