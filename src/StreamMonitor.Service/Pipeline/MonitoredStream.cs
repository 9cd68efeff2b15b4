using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Status;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A stream in the daemon. Only its worker changes it; others may read its health, which can be a block behind.</summary>
internal sealed class MonitoredStream(string id, SourceLink source, Worker worker, Func<MonitoredStream, StreamRecords> records)
{
    private const double RmsSeconds = 60;

    private double _sampleRate;
    private long? _lastSample;
    private double _weight;
    private double _mean;
    private double _variance;

    public string Id => id;

    public SourceLink Source => source;

    public Worker Worker => worker;

    public StreamRecords Records => field ??= records(this);

    public RecentSamples Recent { get; } = new();

    public StreamProgress Progress { get; } = new();

    public StreamState State => IsSilent ? StreamState.Silent
        : Records.OpenAlarms > 0 ? StreamState.Alarm
        : HasEnded ? StreamState.Ended
        : Processor is { IsWarmingUp: false } ? StreamState.Quiet
        : StreamState.WarmingUp;

    /// <summary>Null until its first block, and after a failure.</summary>
    public StreamProcessor? Processor { get; set; }

    /// <summary>The timestamp of its latest block.</summary>
    public long HeardAt { get; private set; } = source.Clock.GetTimestamp();

    /// <summary>How long its blocks have lately been.</summary>
    public double BlockSeconds { get; set; }

    public bool IsSilent { get; set; }

    /// <summary>Whether its source has finished, so that nothing more is expected.</summary>
    public bool HasEnded { get; set; }

    /// <summary>A slow channel fills a record only every few minutes, so it is overdue after three of its blocks at the earliest.</summary>
    public bool IsOverdue(double quietSeconds, double leastSeconds) =>
        source.Source.IsLive && !HasEnded && leastSeconds > 0 && quietSeconds >= Math.Max(leastSeconds, 3 * BlockSeconds);

    public void Hear(SampleBlock block)
    {
        (HeardAt, IsSilent, HasEnded) = (source.Clock.GetTimestamp(), false, false);
        Recent.Add(block);
        (_sampleRate, _lastSample) = (block.SampleRate, block.TimeOf(block.Count - 1));
        BlockSeconds = Math.Max(block.Count / block.SampleRate, 0.9 * BlockSeconds);

        (double count, double sum, double squares) = (0, 0, 0);
        double centre = _weight > 0 ? _mean : double.IsFinite(block.Samples[0]) ? block.Samples[0] : 0;
        foreach (double x in block.Samples)
        {
            if (Math.Abs(x) < 1e100)
            {
                (count, sum, squares) = (count + 1, sum + (x - centre), squares + ((x - centre) * (x - centre)));
            }
        }

        if (count > 0)
        {
            double kept = _weight * Math.Exp(-count / Math.Max(RmsSeconds * _sampleRate, 30));
            _weight = kept + count;
            _mean = centre + (sum / _weight);
            _variance = Math.Max(0, (((kept * _variance) + squares) / _weight) - Math.Pow(sum / _weight, 2));
        }
    }

    public StreamHealth Health()
    {
        var counts = Processor?.Continuity ?? default;
        return new StreamHealth(
            id,
            source.Name,
            Node: null,
            State,
            Processor?.Reigning,
            _sampleRate,
            _lastSample is { } last ? DataTime.Format(last, decimals: 6) : null,
            source.Source.IsLive,
            _lastSample is { } time ? Math.Round(DataTime.SecondsBetween(time, source.Now), 3) : null,
            IsSilent,
            counts.Samples,
            counts.Samples > 0 ? (double)counts.Samples / (counts.Samples + counts.GapSamples) : null,
            counts.Gaps,
            counts.Repeated + counts.Conflicting,
            _weight > 0 ? Math.Sqrt(_variance) : null);
    }

    /// <summary>For its worker. The result draws the pictures, on any thread.</summary>
    public Func<StreamDetail> CopyDetail()
    {
        var (health, waveform, spectra) = (Health(), Recent.Latest(Processor?.Profile.HighPassHz), Processor?.Spectra());
        var (cusums, evidence) = (Processor?.Cusums() ?? [], Processor?.ModelEvidence() ?? []);
        double rate = _sampleRate / (Processor?.Profile.Decimation ?? 1);
        return () => new StreamDetail(
            health,
            waveform,
            [.. cusums.Select(Cusum.Of)],
            evidence.ToDictionary(each => each.Model, each => Math.Round(each.Evidence, 2)),
            spectra is null || rate == 0 ? null : SpectrumView.Of(spectra, rate),
            spectra is null || rate == 0 ? null : BispectrumView.Of(spectra, rate));
    }
}
