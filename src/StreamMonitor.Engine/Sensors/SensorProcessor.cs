using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Detectors.Events;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Sensors;

/// <summary>
/// Raises the events of one sensor. Each channel keeps its own stream processor, which screens and filters its samples and sends them
/// here. Like those processors, this is a deterministic state machine with no I/O, clock or lock. Its alarms depend neither on a snapshot
/// and restore, nor on how the channels' blocks are cut and interleaved, as long as no channel lags by more than the wait.
/// </summary>
internal sealed class SensorProcessor(string sensor, MonitorProfile profile)
{
    private const string ChannelsSection = "channels";

    private readonly AlarmChanges _changes = new();
    private readonly ChannelAligner _aligner = new(profile.ChannelWaitSeconds, keepsReceived: profile.Models?.Events is not null);

    // Set at the first samples, and again whenever the rate or the filters change.
    private SensorEvents? _events;

    /// <summary>The id that its events have as their stream.</summary>
    public string Sensor => sensor;

    public MonitorProfile Profile => profile;

    /// <summary>The ids of its channels, in order.</summary>
    public IEnumerable<string> Channels => _aligner.Channels.Select(channel => channel.Id);

    /// <summary>The time of the latest samples that have been judged, or null before the first.</summary>
    public long? LastTime => _aligner.Position;

    /// <summary>
    /// The time of the earliest sample that waits for another channel, or null if none does. Changes from this time on are still to come.
    /// </summary>
    public long? WaitingSince => _aligner.TryPeek(waits: false, out long first, out _) ? first : null;

    /// <summary>Whether a channel is further ahead of another than the wait in data time.</summary>
    public bool IsPastWait => _aligner.IsPastWait;

    /// <summary>The number of samples that could not be used, which <see cref="Remarks"/> explains.</summary>
    public long LeftOut => _aligner.Channels.Sum(channel => channel.LeftOut);

    /// <summary>The parts that <see cref="Restore"/> could not take from the snapshot, and that have started afresh.</summary>
    public IReadOnlyList<SectionRestart> Restarts { get; private set; } = [];

    /// <summary>Continues a sensor from a <see cref="Snapshot"/>. Its channels must then be given their listeners anew.</summary>
    /// <exception cref="InvalidDataException">Nothing of the snapshot can be used. The message says why.</exception>
    public static SensorProcessor Restore(string sensor, MonitorProfile profile, byte[] snapshot)
    {
        SnapshotFormat.VersionOf(snapshot, sensor);
        var restorer = new SectionRestorer(SnapshotFormat.Read(snapshot, sensor));

        // Each failed attempt rules out one more section, so the loop ends.
        while (true)
        {
            var processor = new SensorProcessor(sensor, profile);
            if (restorer.TryRestore(processor.SnapshotParts()) is { } restarts)
            {
                processor.Restarts = restarts;
                return processor;
            }
        }
    }

    /// <summary>Where a channel's processor is to send its samples. A new channel is waited for from now on.</summary>
    public IChannelListener ListenerFor(string channel) => _aligner.QueueOf(channel);

    /// <summary>To be called after each step of a channel's processor. Judges what can be judged now, and returns the changes.</summary>
    /// <param name="channel">The channel's stream.</param>
    /// <param name="mayBeBacklog">Whether the other channels may follow at once, so that only memory limits the wait for them.</param>
    public IReadOnlyList<Alarm> Advance(string channel, bool mayBeBacklog)
    {
        _aligner.EndBlock(_aligner.QueueOf(channel), mayBeBacklog);
        return Judge();
    }

    /// <summary>Goes on without a channel until it sends again, because by the caller's clock it has sent nothing for too long.</summary>
    public IReadOnlyList<Alarm> StopWaitingFor(string channel)
    {
        _aligner.QueueOf(channel).IsAwaited = false;
        return Judge();
    }

    /// <summary>Goes on with the channels that it has, because by the caller's clock any others would have appeared by now.</summary>
    public IReadOnlyList<Alarm> StopExpectingChannels()
    {
        _aligner.StopExpectingChannels();
        return Judge();
    }

    /// <summary>Waits for every channel again, because they all paused together and will come back one after another.</summary>
    public void AwaitAll()
    {
        foreach (var channel in _aligner.Channels)
        {
            channel.IsAwaited = true;
        }
    }

    /// <summary>Every channel has ended or paused, and has been flushed. Open alarms stay open, and say what they have learnt.</summary>
    public IReadOnlyList<Alarm> Flush()
    {
        JudgeQueued(waits: false);
        _events?.Flush();
        return _changes.TakeAll();
    }

    /// <summary>Takes out a channel that will send no more. With the last one, the open alarms are cleared for the given reason.</summary>
    public IReadOnlyList<Alarm> Remove(string channel, string reason)
    {
        var queue = _aligner.QueueOf(channel);
        JudgeQueued(waits: queue.Conditioned.Count == 0);
        _events?.Leave(queue, reason);
        _aligner.Remove(queue);
        return Judge();
    }

    /// <summary>Clears every open alarm, because this processor will see no more of the sensor.</summary>
    public IReadOnlyList<Alarm> Abandon(string reason)
    {
        JudgeQueued(waits: false);
        _events?.Close(reason);
        return _changes.TakeAll();
    }

    /// <summary>
    /// Returns the processor that goes on under another profile, with all that this one has learnt. If it is a new one, the channels must
    /// be given their listeners anew.
    /// </summary>
    public (SensorProcessor Next, IReadOnlyList<Alarm> Changes) Under(MonitorProfile next)
    {
        if (next.IsLike(profile))
        {
            return (this, []);
        }

        if (!ModelSet.AreAlike(next.Models, profile.Models) || next.Decimation != profile.Decimation)
        {
            _events?.EndVerdicts();
        }

        return (Restore(sensor, next, Snapshot()), _changes.TakeAll());
    }

    /// <summary>The event CUSUM and its threshold, or null before the first samples have been judged.</summary>
    public DetectorView? View() => _events?.View();

    /// <summary>One line on the samples that could not be used, or null if there were none.</summary>
    public string? Remarks()
    {
        var counts = _aligner.Channels.Where(channel => channel.LeftOut > 0).Select(channel => $"{channel.LeftOut} of {channel.Id}");
        string leftOut = string.Join(", ", counts);
        return leftOut.Length == 0
            ? null
            : $"samples left out of its events, because they came too late (see ChannelWaitSeconds) or at another rate: {leftOut}";
    }

    /// <summary>The whole state, in the <see cref="SnapshotFormat"/>. It goes with the channels' snapshots of the same moment.</summary>
    public byte[] Snapshot() => SnapshotFormat.Write(sensor, _events?.Conditioning.InputRate ?? 0, [.. SnapshotParts()]);

    /// <summary>The ids of the alarms that this processor will clear in time. They are found by abandoning a copy of it.</summary>
    public HashSet<string> FollowedAlarms()
    {
        var copy = Restore(sensor, profile, Snapshot());
        return [.. copy.Abandon(reason: "Only a copy has ended.").Select(change => change.Id)];
    }

    /// <summary>The first part says what the others are, so in a restore those are listed only after it has been read.</summary>
    private IEnumerable<SnapshotPart> SnapshotParts()
    {
        yield return new SnapshotPart(new Section(ChannelsSection, Version: 1), TransferChannels);
        foreach (var part in _events?.SnapshotParts() ?? [])
        {
            yield return part;
        }
    }

    private void TransferChannels(StateArchive archive)
    {
        _aligner.Transfer(archive);
        var conditioning = _events?.Conditioning;
        StoredConditioning.Transfer(archive, ref conditioning);
        if (archive.IsRestoring && conditioning is not null)
        {
            _events = new SensorEvents(sensor, profile, conditioning, _changes);
        }

        foreach (var channel in _aligner.Channels)
        {
            bool hasJoined = _events?.Channels.Contains(channel) ?? false;
            archive.Value(ref hasJoined);
            if (archive.IsRestoring && hasJoined)
            {
                _events?.Join(channel);
            }
        }
    }

    private Alarm[] Judge()
    {
        JudgeQueued(waits: true);
        return _changes.TakeAll();
    }

    private void JudgeQueued(bool waits)
    {
        while (_aligner.TryPeek(waits, out long first, out long last))
        {
            AdmitChannels(first, last);
            _events!.Step(first, last);
            _aligner.MoveTo(first);
        }

        // Received samples go on coming while a channel is flat, when there are no steps to take them along.
        long until = waits ? _aligner.Horizon() : long.MaxValue;
        _events?.HearReceived(until);
        for (int c = 0; c < _aligner.Channels.Count; c++)
        {
            var received = _aligner.Channels[c].Received;
            while (received.TryPeek(out var sample) && sample.Time <= until)
            {
                received.Dequeue();
            }
        }
    }

    /// <summary>Prepares the step between two times: each channel that has begun by then joins, or is left out for its rate.</summary>
    private void AdmitChannels(long first, long last)
    {
        var channels = _aligner.Channels;
        for (int c = 0; c < channels.Count; c++)
        {
            if (HasSampleBy(channels[c], last) && SetsNewRate(channels[c], first))
            {
                _events?.Close("The sample rate or the filters have changed, so the search for events starts afresh.");
                _events = new SensorEvents(sensor, profile, channels[c].Conditioning!, _changes);
            }
        }

        for (int c = 0; c < channels.Count; c++)
        {
            var channel = channels[c];
            if (!_events!.Suits(channel))
            {
                while (HasSampleBy(channel, last))
                {
                    channel.LeaveOut();
                }
            }
            else if (channel.First <= first && _events.Channels.Count < channels.Count && !_events.Channels.Contains(channel))
            {
                Join(channel, first);
            }
        }
    }

    private void Join(ChannelQueue channel, long time)
    {
        // How many earlier received samples are still queued depends on how the blocks were interleaved.
        while (channel.Received.TryPeek(out var sample) && sample.Time < time)
        {
            channel.Received.Dequeue();
        }

        _events!.Join(channel);
    }

    private static bool HasSampleBy(ChannelQueue channel, long time) => channel.Conditioned.TryPeek(out var next) && next.Time <= time;

    /// <summary>The sensor has the rate of its vertical. Another channel's counts only while no channel has the rate so far.</summary>
    private bool SetsNewRate(ChannelQueue channel, long time)
    {
        if (_events is null)
        {
            return true;
        }

        if (channel == _events.Lead)
        {
            return !_events.Suits(channel) || channel.Conditioning!.HighPassHz != _events.Conditioning.HighPassHz;
        }

        return !_events.Suits(channel) && (channel.IsVertical || _events.Lead is null || _events.IsIdleAt(time));
    }
}
