using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A stream in the daemon. Only its worker changes it. Other threads may read its figures, which can be a block behind.</summary>
internal sealed class MonitoredStream : IAlarmSubject
{
    // A slow channel fills a record only every few minutes, so it is overdue after this many of its blocks at the earliest.
    private const int BlocksUntilOverdue = 3;

    // A long block raises BlockSeconds at once. Each shorter one lowers it to no less than this share.
    private const double BlockSecondsDecay = 0.9;

    private readonly RunningRms _rms = new();

    public MonitoredStream(string id, SourceLink source, Worker worker, Ledger ledger, IAlarmSink sink)
    {
        Id = id;
        Source = source;
        Worker = worker;
        Records = new StreamRecords(this, ledger, sink);
        HeardAt = source.Clock.GetTimestamp();
    }

    public string Id { get; }

    /// <summary>The source that first sent it.</summary>
    public SourceLink Source { get; }

    public Worker Worker { get; }

    /// <summary>For a seismic channel, the sensor that it is part of. Whether that raises its events depends on its profile.</summary>
    public MonitoredSensor? Sensor { get; init; }

    /// <summary>Its sensor, if that raises its events.</summary>
    public MonitoredSensor? CombinedIn => Sensor is { } sensor && sensor.Channels.Contains(this) ? sensor : null;

    /// <summary>The number of its open alarms, with those of the sensor that raises its events.</summary>
    public int OpenAlarms => Records.Alarms.OpenAlarms + (CombinedIn?.Alarms.OpenAlarms ?? 0);

    public StreamRecords Records { get; }

    public RecentSamples Recent { get; } = new();

    public StreamProgress Progress { get; } = new();

    /// <summary>Null until its first block, and after a failure.</summary>
    public StreamProcessor? Processor { get; set; }

    /// <summary>The clock's timestamp when its latest block came.</summary>
    public long HeardAt { get; private set; }

    /// <summary>The rate of its latest block, or zero before the first.</summary>
    public double SampleRate { get; private set; }

    /// <summary>The data time of the last sample of its latest block.</summary>
    public long? LastSample { get; private set; }

    /// <inheritdoc cref="RunningRms.Value"/>
    public double? Rms => _rms.Value;

    /// <summary>How long its blocks have lately been.</summary>
    public double BlockSeconds { get; set; }

    /// <summary>Whether it is overdue, and its processor has been told so.</summary>
    public bool IsSilent { get; set; }

    /// <summary>Whether its source has finished, so that nothing more is expected.</summary>
    public bool HasEnded { get; set; }

    long? IAlarmSubject.JudgedUntil => Processor?.Due;

    MonitoredStream IAlarmSubject.Shown => this;

    IReadOnlyList<(long Time, double Value)> IAlarmSubject.TraceOf(AlarmKind kind) => Processor?.TraceOf(kind) ?? [];

    /// <summary>Whether a live stream that has sent nothing for so long has fallen silent.</summary>
    public bool IsOverdue(double quietSeconds)
    {
        // Zero turns the alarm off.
        double silentSeconds = Processor?.Profile.SilentSeconds ?? 0;
        if (!Source.Source.IsLive || HasEnded || silentSeconds <= 0)
        {
            return false;
        }

        return quietSeconds >= Math.Max(silentSeconds, BlocksUntilOverdue * BlockSeconds);
    }

    /// <summary>Updates the stream's figures and its recent samples. The processor is not involved.</summary>
    public void Hear(SampleBlock block)
    {
        HeardAt = Source.Clock.GetTimestamp();
        IsSilent = false;
        HasEnded = false;
        Recent.Add(block);
        SampleRate = block.SampleRate;
        LastSample = block.TimeOf(block.Count - 1);
        BlockSeconds = Math.Max(block.Count / block.SampleRate, BlockSecondsDecay * BlockSeconds);
        _rms.Add(block.Samples, block.SampleRate);
    }
}
