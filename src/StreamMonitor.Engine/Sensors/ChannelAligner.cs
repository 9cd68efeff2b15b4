using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Sensors;

/// <summary>
/// Holds the samples of a group of channels until all channels have reached their time, so that they can be judged in the order of data
/// time however they arrived. It stops waiting for a channel once another has queued too much.
/// </summary>
/// <param name="waitSeconds">The least that a channel must have queued, besides its latest block, before the wait ends.</param>
/// <param name="keepsReceived">Whether the queues keep the received samples too.</param>
internal sealed class ChannelAligner(double waitSeconds, bool keepsReceived)
{
    // Samples of several channels that lie within this share of a period count as simultaneous. It is above a half, so that channels
    // which are offset by half a period are not paired now one way and now the other.
    private const double Simultaneity = 0.75;

    // The wait covers the longest miniSEED record of 512 bytes, and this many of the longest block that a channel has lately sent.
    private const int LeastWaitSamples = 1000;
    private const int BlocksOfWait = 2;

    // This limits a queue to about 24 MiB.
    private const int MostQueued = 1 << 20;

    // At the start it is unknown which channels there are. The wait for them ends when this many have sent the data of a warm-up, in
    // which no alarm could have been raised anyway.
    private const int UsualChannels = 3;
    private const double OpeningSeconds = 10;

    // A channel that is this far behind shows that the samples before it had a wrong date.
    private const double WrongDateSeconds = 7 * 86_400;

    private const int MostChannels = 64;
    private const long Start = long.MinValue;

    private readonly List<ChannelQueue> _channels = [];
    private bool _expectsChannels = true;
    private long _position = Start;

    /// <summary>In the order of their ids.</summary>
    public IReadOnlyList<ChannelQueue> Channels => _channels;

    /// <summary>The time of the latest samples that have been handed out, or null before the first.</summary>
    public long? Position => _position == Start ? null : _position;

    /// <summary>Whether a channel has queued more than the wait.</summary>
    public bool IsPastWait
    {
        get
        {
            double wait = WaitSeconds();
            foreach (var channel in _channels)
            {
                if (channel.QueuedSeconds > wait + channel.BlockSeconds)
                {
                    return true;
                }
            }

            return false;
        }
    }

    /// <summary>The queue of a channel, which is added if it is new.</summary>
    public ChannelQueue QueueOf(string id)
    {
        foreach (var channel in _channels)
        {
            if (channel.Id == id)
            {
                return channel;
            }
        }

        var added = new ChannelQueue(id, keepsReceived);
        _channels.Add(added);
        _channels.Sort((a, b) => string.CompareOrdinal(a.Id, b.Id));
        return added;
    }

    public void Remove(ChannelQueue channel) => _channels.Remove(channel);

    public void StopExpectingChannels() => _expectsChannels = false;

    /// <summary>A block of a channel has been processed. Decides which channels are waited for from here on.</summary>
    /// <param name="channel">The block's channel.</param>
    /// <param name="mayBeBacklog">Whether only a full queue ends the wait.</param>
    public void EndBlock(ChannelQueue channel, bool mayBeBacklog)
    {
        if (channel.HasSteppedBack || DataTime.SecondsBetween(channel.Progress, _position) > WrongDateSeconds)
        {
            Rewind(channel);
        }

        double queuedBefore = channel.QueuedSeconds;
        if (!channel.EndBlock())
        {
            return;
        }

        double wait = WaitSeconds();
        if (DataTime.SecondsBetween(channel.Progress, _position) <= wait)
        {
            channel.IsAwaited = true;
        }

        if (_expectsChannels && _channels.Count >= UsualChannels && _channels.TrueForAll(each => each.HeardSeconds >= OpeningSeconds))
        {
            _expectsChannels = false;
        }

        bool isFull = Math.Max(channel.Conditioned.Count, channel.Received.Count) > MostQueued;
        if (isFull || (!mayBeBacklog && queuedBefore > wait + channel.BlockSeconds))
        {
            GiveUpLaggards(channel, wait);
        }
    }

    /// <summary>
    /// Finds the next samples, which are the first in some channels' queues. It returns false if there are none, or if a channel that is
    /// awaited may yet send one of their time. Samples that have come too late are dropped on the way.
    /// </summary>
    /// <param name="waits">False hands out whatever is queued.</param>
    /// <param name="first">The time of the earliest of the samples.</param>
    /// <param name="last">Samples up to this time are simultaneous with it.</param>
    public bool TryPeek(bool waits, out long first, out long last)
    {
        first = long.MaxValue;
        last = long.MaxValue;
        long horizon = long.MaxValue;
        double rate = 0;
        foreach (var channel in _channels)
        {
            while (channel.Conditioned.TryPeek(out var late) && late.Time <= _position)
            {
                channel.LeaveOut();
            }

            if (!channel.Conditioned.TryPeek(out var next))
            {
                horizon = channel.IsAwaited ? Math.Min(horizon, channel.Progress) : horizon;
            }
            else if (next.Time < first)
            {
                first = next.Time;
                rate = channel.Conditioning!.OutputRate;
            }
        }

        if (rate == 0)
        {
            return false;
        }

        last = DataTime.OfSample(first, 1, rate / Simultaneity);
        return !waits || (!_expectsChannels && last < horizon);
    }

    /// <summary>The samples that <see cref="TryPeek"/> found have been taken from their queues.</summary>
    public void MoveTo(long first) => _position = first;

    /// <summary>No conditioned sample before this time is queued, or still to come from a channel that is awaited.</summary>
    public long Horizon()
    {
        long horizon = _expectsChannels ? Start : long.MaxValue;
        foreach (var channel in _channels)
        {
            if (channel.Conditioned.TryPeek(out var next))
            {
                horizon = Math.Min(horizon, next.Time);
            }
            else if (channel.IsAwaited)
            {
                horizon = Math.Min(horizon, channel.Progress);
            }
        }

        return horizon;
    }

    public void Transfer(StateArchive archive)
    {
        int count = _channels.Count;
        archive.Count(ref count, MostChannels);
        for (int c = 0; c < count; c++)
        {
            string id = archive.IsRestoring ? "" : _channels[c].Id;
            archive.Text(ref id);
            archive.Require(id.Length > 0, "the id of a channel");
            QueueOf(id).Transfer(archive);
        }

        archive.Value(ref _expectsChannels);
        archive.Value(ref _position);
    }

    private double WaitSeconds()
    {
        double wait = waitSeconds;
        foreach (var channel in _channels)
        {
            double ofRate = LeastWaitSamples / channel.Conditioning?.InputRate ?? 0;
            wait = Math.Max(wait, Math.Max(ofRate, BlocksOfWait * channel.BlockSeconds));
        }

        return wait;
    }

    /// <summary>Stops waiting for the channels that hold up a full queue. Those that are only a block or so behind it are kept.</summary>
    private void GiveUpLaggards(ChannelQueue full, double wait)
    {
        _expectsChannels = false;
        double allowed = Math.Min(wait, full.QueuedSeconds / 2);
        foreach (var channel in _channels)
        {
            if (DataTime.SecondsBetween(channel.Progress, full.Progress) > allowed)
            {
                channel.IsAwaited = false;
            }
        }
    }

    /// <summary>Goes back to a channel whose clock has. Its samples would otherwise all be late until the clock had caught up.</summary>
    private void Rewind(ChannelQueue channel)
    {
        long resumes = channel.Conditioned.TryPeek(out var next) ? next.Time : channel.Progress;
        if (resumes != Start)
        {
            _position = Math.Min(_position, resumes - 1);
        }
    }
}
