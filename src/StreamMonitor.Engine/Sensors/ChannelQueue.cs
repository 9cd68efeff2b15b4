using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Detectors.Events;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Quality;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Sensors;

/// <summary>A sample that waits for the other channels of its sensor, with the seismometer's swing if it is a conditioned one.</summary>
internal readonly record struct QueuedSample(long Time, double Value, double Swing);

/// <summary>The samples of one channel that its sensor has yet to judge, and how far the channel has come.</summary>
/// <param name="id">The channel's stream.</param>
/// <param name="keepsReceived">Whether the received samples are needed too, for verdicts.</param>
internal sealed class ChannelQueue(string id, bool keepsReceived) : IChannelListener
{
    private const long Never = long.MinValue;

    // A longer block raises the length of the channel's blocks at once. Each shorter one lowers it to no less than this share.
    private const double BlockDecay = 0.99;

    private long _first = Never;
    private long _latest = Never;
    private long _progress = Never;
    private long _heard;
    private double _blockSeconds;
    private bool _isAwaited = true;
    private long _leftOut;

    // The received samples of the block that is being processed.
    private int _inBlock;

    public string Id => id;

    public bool IsVertical => id[^1] == SensorName.Vertical;

    /// <summary>How the queued samples were made. It is null before the first.</summary>
    public ConditioningSettings? Conditioning { get; private set; }

    public Queue<QueuedSample> Conditioned { get; } = new();

    public Queue<QueuedSample> Received { get; } = new();

    /// <summary>The time of the channel's first sample.</summary>
    public long First => _first;

    /// <summary>No conditioned sample before this time is still to come. It moves on even while the channel is flat.</summary>
    public long Progress => _progress;

    /// <summary>How much data the channel has sent in all.</summary>
    public double HeardSeconds => _heard / Conditioning?.InputRate ?? 0;

    /// <summary>How much data is queued.</summary>
    public double QueuedSeconds => Conditioning is null
        ? 0
        : Math.Max(Conditioned.Count / Conditioning.OutputRate, Received.Count / Conditioning.InputRate);

    /// <summary>How long its blocks have lately been.</summary>
    public double BlockSeconds => _blockSeconds;

    /// <summary>Whether the sensor holds back the other channels' samples until this one has caught up with them.</summary>
    public bool IsAwaited
    {
        get => _isAwaited;
        set => _isAwaited = value;
    }

    /// <summary>Whether the channel's clock has gone back in the block that is being processed.</summary>
    public bool HasSteppedBack { get; private set; }

    /// <summary>The number of conditioned samples that the sensor could not use.</summary>
    public long LeftOut => _leftOut;

    public void Hear(in SignalBlock block, ReadOnlySpan<double> swings, ConditioningSettings conditioning)
    {
        if (conditioning != Conditioning)
        {
            Discard();
            Conditioning = conditioning;
        }

        if (!block.Received.IsEmpty)
        {
            TakeReceived(block.Received, conditioning.InputRate);
        }

        var times = block.Conditioned.Times;
        var samples = block.Conditioned.Channel(0);
        for (int i = 0; i < samples.Length; i++)
        {
            Conditioned.Enqueue(new QueuedSample(times[i], samples[i], swings.IsEmpty ? 0 : swings[i]));
        }
    }

    /// <summary>A block has been processed. Says whether it brought any samples.</summary>
    public bool EndBlock()
    {
        bool hasSamples = _inBlock > 0;
        _blockSeconds = Math.Max(_inBlock / Conditioning?.InputRate ?? 0, BlockDecay * _blockSeconds);
        _inBlock = 0;
        HasSteppedBack = false;
        return hasSamples;
    }

    /// <summary>Drops the next conditioned sample.</summary>
    public void LeaveOut()
    {
        Conditioned.Dequeue();
        _leftOut++;
    }

    public void Transfer(StateArchive archive)
    {
        var conditioning = Conditioning;
        StoredConditioning.Transfer(archive, ref conditioning);
        Conditioning = conditioning;
        Transfer(archive, Conditioned);
        Transfer(archive, Received);
        archive.Require(conditioning is not null || Conditioned.Count + Received.Count == 0, "the rate of a channel");
        archive.Require(Conditioned.All(sample => double.IsFinite(sample.Value + sample.Swing)), "a sample that waits");
        archive.Value(ref _first);
        archive.Value(ref _latest);
        archive.Value(ref _progress);
        archive.Total(ref _heard);
        archive.Finite(ref _blockSeconds);
        archive.Value(ref _isAwaited);
        archive.Total(ref _leftOut);
    }

    private static void Transfer(StateArchive archive, Queue<QueuedSample> queue)
    {
        var samples = queue.ToArray();
        int length = samples.Length;
        archive.Length<QueuedSample>(ref length);
        Array.Resize(ref samples, length);
        archive.Values<QueuedSample>(samples);
        if (archive.IsRestoring)
        {
            Array.ForEach(samples, queue.Enqueue);
        }
    }

    private void TakeReceived(in SampleRun received, double sampleRate)
    {
        long start = received.Times[0];
        if (start <= _latest)
        {
            Discard();
            HasSteppedBack = true;
        }

        if (_first == Never || start < _first)
        {
            _first = start;
        }

        _latest = received.Times[received.Length - 1];
        _progress = DataTime.OfSample(_latest, -SampleScreen.MostHeld, sampleRate);
        _heard += received.Length;
        _inBlock += received.Length;
        if (keepsReceived)
        {
            var samples = received.Channel(0);
            for (int i = 0; i < samples.Length; i++)
            {
                Received.Enqueue(new QueuedSample(received.Times[i], samples[i], Swing: 0));
            }
        }
    }

    /// <summary>Drops what is queued, because a queue has one rate and its times must rise.</summary>
    private void Discard()
    {
        _leftOut += Conditioned.Count;
        Conditioned.Clear();
        Received.Clear();
    }
}
