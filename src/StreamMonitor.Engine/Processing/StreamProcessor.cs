using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Continuity;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Detectors.Nonlinearity;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Quality;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Spectra;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Processing;

/// <summary>
/// Monitors one stream: blocks in, alarm changes out. It is a deterministic state machine with no I/O, clock or lock,
/// and its alarms depend neither on how the input is cut into blocks nor on a snapshot and restore in between.
/// </summary>
internal sealed class StreamProcessor : IOrderedSamples
{
    private readonly List<Alarm> _changes = [];
    private readonly BlockSequencer _sequencer;
    private readonly QualityAlarms _quality;
    private MonitorProfile _profile;
    private double _sampleRate;
    private SampleScreen? _screen;
    private DetectorSet? _detectors;

    /// <exception cref="ArgumentException">The profile has <see cref="MonitorProfile.Problems"/>.</exception>
    public StreamProcessor(string stream, MonitorProfile profile)
    {
        if (profile.Problems().FirstOrDefault() is ({ } key, var problem))
        {
            throw new ArgumentException($"{key} {problem}.", nameof(profile));
        }

        Stream = stream;
        _profile = profile;
        _sequencer = new BlockSequencer(profile.ReorderSeconds, this);
        _quality = new QualityAlarms(stream, _changes, profile.Kinds.Contains(AlarmKind.Quality));
    }

    public string Stream { get; }

    public MonitorProfile Profile => _profile;

    /// <summary>When the next sample is due.</summary>
    public long Due => _sequencer.Due;

    public ContinuityCounts Continuity => _sequencer.Counts;

    /// <summary>Why the profile's model set is not used on this stream, or null. The alarms that need no models go on.</summary>
    public string? ModelRefusal => _detectors?.ModelRefusal;

    /// <summary>Whether it is still learning the background, and so cannot raise an event.</summary>
    public bool IsWarmingUp => _detectors is null or { Events.IsReady: false };

    /// <summary>The model that is in force, or null without a set of steady states.</summary>
    public string? Reigning => _detectors?.Regimes?.Reigning;

    /// <summary>The models whose filters have diverged and been restarted, and how often.</summary>
    public IReadOnlyDictionary<string, long> ModelRestarts => _detectors?.Regimes?.Restarts() ?? [];

    /// <summary>
    /// Continues a stream from a <see cref="Snapshot"/>. The budget and the thresholds may differ; what shapes the state may not.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// The snapshot is damaged, of a newer version, or for another stream or other settings.
    /// </exception>
    public static StreamProcessor Restore(string stream, MonitorProfile profile, ReadOnlySpan<byte> snapshot)
    {
        var processor = new StreamProcessor(stream, profile);
        SnapshotEnvelope.Open(snapshot, stream, profile, processor.Transfer);
        return processor;
    }

    /// <summary>Takes a block, which stays the caller's, and returns the alarm changes that it causes.</summary>
    public IReadOnlyList<Alarm> Process(SampleBlock block)
    {
        _sequencer.Add(block.Start, block.SampleRate, block.Samples);
        return TakeChanges();
    }

    /// <summary>The input has ended: what was waiting for later samples is processed now. Open alarms stay open.</summary>
    public IReadOnlyList<Alarm> Flush()
    {
        _sequencer.Flush();
        _screen?.Flush();
        _detectors?.Flush();
        return TakeChanges();
    }

    /// <summary>The caller's clock says that nothing has come for so long. It clears as any other fault does.</summary>
    public IReadOnlyList<Alarm> Silence(double seconds)
    {
        _changes.AddRange(Flush());
        if (_sampleRate > 0 && _quality.IsNews(QualityFault.Silent))
        {
            string summary =
                $"No data has come for {Wording.Duration(seconds)}, and nothing is being detected; check the station and its link.";
            _quality.Announce(QualityFault.Silent, _sequencer.Due, _sequencer.Due, seconds, _profile.SilentSeconds, summary);
        }

        return TakeChanges();
    }

    /// <summary>Clears every open alarm, because this processor will see no more of the stream.</summary>
    public IReadOnlyList<Alarm> Abandon(string reason)
    {
        _changes.AddRange(Flush());
        _detectors?.Abandon(_sequencer.Due, reason);
        _quality.Clear(_sequencer.Due, reason);
        return TakeChanges();
    }

    /// <summary>Goes on with another model set, and returns the changes that close the old one's alarms.</summary>
    public IReadOnlyList<Alarm> UseModels(ModelSet? models)
    {
        if (!(models?.Fingerprint ?? []).SequenceEqual(_profile.Models?.Fingerprint ?? []))
        {
            _profile = _profile with { Models = models };
            _detectors?.UseModels(_profile);
        }

        return TakeChanges();
    }

    /// <summary>
    /// The processor that goes on under another profile, and the changes that it takes. What has been learnt is kept, unless the
    /// kinds, filters, lags, window or hop differ.
    /// </summary>
    public (StreamProcessor Next, IReadOnlyList<Alarm> Changes) Under(MonitorProfile profile)
    {
        var changes = UseModels(profile.Models);
        if (profile.Kinds.SequenceEqual(_profile.Kinds) && profile with { Models = _profile.Models, Kinds = _profile.Kinds } == _profile)
        {
            return (this, changes);
        }

        try
        {
            return (Restore(Stream, profile, Snapshot()), changes);
        }
        catch (InvalidDataException)
        {
            const string Reason = "The stream's settings have changed, so it starts afresh.";
            return (new StreamProcessor(Stream, profile), [.. changes, .. Abandon(Reason)]);
        }
    }

    /// <summary>The course of the CUSUM up to the latest alarm of a kind.</summary>
    public IReadOnlyList<(long Time, double Value)> TraceOf(AlarmKind kind) => _detectors?.TraceOf(kind)?.AtAlarm ?? [];

    /// <summary>Each CUSUM as it stands.</summary>
    public IReadOnlyList<CusumCourse> Cusums() => [.. _detectors?.Cusums() ?? []];

    /// <summary>Each steady state's log-likelihood over the last few hundred samples, less the best one's.</summary>
    public IReadOnlyList<(string Model, double Evidence)> ModelEvidence() => [.. _detectors?.Regimes?.Evidence() ?? []];

    /// <summary>The spectrum and bispectrum of the latest window of conditioned samples, or null before the first hop.</summary>
    public Polyspectra? Spectra() =>
        _detectors?.Window.Estimate() is { } cumulants ? FrequencyPair.Estimate(cumulants, _profile.LagWindow) : null;

    /// <summary>The whole state, in a versioned format.</summary>
    public byte[] Snapshot() => SnapshotEnvelope.Seal(Stream, _profile, Transfer);

    void IOrderedSamples.Interrupt(Discontinuity kind, long due, long resumes, double sampleRate)
    {
        if (kind == Discontinuity.Gap)
        {
            _screen?.OpenHole(due);
            return;
        }

        _screen?.Interrupt();
        if (kind == Discontinuity.Clock && _quality.IsNews(QualityFault.Clock))
        {
            double seconds = Math.Max(0, DataTime.SecondsBetween(resumes, due));
            string summary = seconds * sampleRate > 1
                ? $"The clock has gone back by {Wording.Duration(seconds)}; monitoring goes on with the new times."
                : "Times were repeated with other values, as when a clock steps back; the first values were used.";
            _quality.Announce(QualityFault.Clock, resumes, resumes, seconds, 0, summary);
        }

        if (kind == Discontinuity.Rate)
        {
            var (before, now) = (Wording.Number(_sampleRate, 6), Wording.Number(sampleRate, 6));
            string summary = $"The sample rate changed from {before} to {now} Hz, so monitoring starts afresh.";
            _detectors?.Abandon(resumes, summary);
            if (_quality.IsNews(QualityFault.Rate))
            {
                _quality.Announce(QualityFault.Rate, resumes, resumes, sampleRate, _sampleRate, summary);
            }
        }

        if (kind is Discontinuity.Start or Discontinuity.Rate)
        {
            Start(sampleRate);
        }
    }

    void IOrderedSamples.Take(ReadOnlySpan<double> samples, long anchor, long index, double sampleRate)
    {
        if (_screen is not { } screen || _detectors is not { } detectors)
        {
            throw new InvalidOperationException("Samples came before the start of the stream.");
        }

        // Runs of plain samples go through each stage in a loop of its own. The arithmetic is the same as for one at a time.
        for (var times = new SampleTimes(anchor, index, sampleRate); !samples.IsEmpty;)
        {
            int count = screen.PassPlain(times, samples);
            detectors.StepPlain(times, samples[..count]);
            if (count < samples.Length)
            {
                long time = times[count];
                detectors.Observe(time, samples[count]);
                screen.Step(time, samples[count++]);
            }

            samples = samples[count..];
            times = times.From(count);
        }
    }

    private void Start(double sampleRate)
    {
        _sampleRate = sampleRate;
        _detectors = new DetectorSet(Stream, sampleRate, _profile, _changes);
        _screen = new SampleScreen(sampleRate, _quality, _detectors);
    }

    private Alarm[] TakeChanges()
    {
        Alarm[] changes = _changes.Count == 0 ? [] : [.. _changes];
        _changes.Clear();
        return changes;
    }

    internal void Transfer(StateArchive archive)
    {
        _sequencer.Transfer(archive);
        _quality.Transfer(archive);
        archive.Value(ref _sampleRate);
        archive.Require(_sequencer.HasStarted ? DataTime.IsRate(_sampleRate) : _sampleRate == 0, "the sample rate");
        if (archive.IsRestoring && _sampleRate > 0)
        {
            Start(_sampleRate);
        }

        _screen?.Transfer(archive);
        _detectors?.Transfer(archive);
    }
}
