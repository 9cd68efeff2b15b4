using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Continuity;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Detectors.Events;
using StreamMonitor.Engine.Detectors.States;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Quality;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Processing;

/// <summary>
/// Monitors one stream: blocks in, alarm changes out. It is a deterministic state machine with no I/O, clock or lock,
/// and its alarms depend neither on how the input is cut into blocks nor on a snapshot and restore in between.
/// </summary>
internal sealed class StreamProcessor : IOrderedSamples
{
    private const string ContinuitySection = "continuity";
    private const string ScreenSection = "screen";

    private readonly AlarmChanges _changes = new();
    private readonly IReadOnlyList<DetectorFactory> _factories;
    private readonly BlockSequencer _sequencer;
    private readonly QualityAlarms _quality;

    // These three are set at the first block, and again whenever the sample rate changes.
    private double _sampleRate;
    private SampleScreen? _screen;
    private DetectorSet? _detectors;

    private IChannelListener? _listener;

    /// <param name="stream">The stream's id.</param>
    /// <param name="profile">How it is monitored.</param>
    /// <param name="detectors">The detectors that the profile chooses from. Null gives <see cref="DetectorList.All"/>.</param>
    /// <exception cref="ArgumentException">The profile has <see cref="MonitorProfile.Problems"/>.</exception>
    public StreamProcessor(string stream, MonitorProfile profile, IReadOnlyList<DetectorFactory>? detectors = null)
    {
        var (key, problem) = profile.Problems().FirstOrDefault();
        if (key is not null)
        {
            throw new ArgumentException($"{key} {problem}.", nameof(profile));
        }

        Stream = stream;
        Profile = profile;
        IsCombined = profile.SensorOf(stream) is not null;
        _factories = detectors ?? DetectorList.All;
        _sequencer = new BlockSequencer(profile.ReorderSeconds, this);
        _quality = new QualityAlarms(stream, _changes, profile.Kinds.Contains(AlarmKind.Quality), profile.AlarmsPerDay);
    }

    public string Stream { get; }

    public MonitorProfile Profile { get; }

    /// <summary>Whether the stream is a channel whose events are raised by its sensor.</summary>
    public bool IsCombined { get; }

    /// <summary>When the next sample is due. If a restore has lost that, the time of the latest sample stands in for it.</summary>
    public long Due => _sequencer.HasStarted ? _sequencer.Due : LastTime;

    public ContinuityCounts Continuity => _sequencer.Counts;

    /// <inheritdoc cref="QualityAlarms.UnreportedSpikes"/>
    public long UnreportedSpikes => _quality.UnreportedSpikes;

    /// <summary>Whether the stream has had samples, so that it has detectors.</summary>
    public bool HasStarted => _detectors is not null;

    /// <summary>Why the profile's model set is not used on this stream, or null. The alarms that need no models go on.</summary>
    public string? ModelRefusal => _detectors?.ModelRefusal;

    /// <summary>The parts that <see cref="Restore"/> could not take from the snapshot, and that have started afresh.</summary>
    public IReadOnlyList<SectionRestart> Restarts { get; private set; } = [];

    private long LastTime => _detectors?.LastTime ?? 0;

    /// <summary>
    /// Continues a stream from a <see cref="Snapshot"/> of this or an earlier version. A section that is missing, outdated or damaged
    /// restarts its own part alone, and is listed in <see cref="Restarts"/>.
    /// </summary>
    /// <exception cref="InvalidDataException">Nothing of the snapshot can be used. The message says why.</exception>
    public static StreamProcessor Restore(
        string stream, MonitorProfile profile, byte[] snapshot, IReadOnlyList<DetectorFactory>? detectors = null)
    {
        bool isVersion1 = SnapshotFormat.VersionOf(snapshot, stream) == Version1Snapshot.Version;
        var stored = isVersion1
            ? Version1Snapshot.Migrate(snapshot, stream, profile, rate => Blank(stream, profile, rate, detectors).SnapshotParts())
            : SnapshotFormat.Read(snapshot, stream);

        // Each failed attempt rules out one more section, so the loop ends.
        var restorer = new SectionRestorer(stored);
        while (true)
        {
            var processor = Blank(stream, profile, stored.SampleRate, detectors);
            if (restorer.TryRestore(processor.SnapshotParts()) is { } restarts)
            {
                processor.NoteRestarts(restarts);
                return processor;
            }
        }
    }

    /// <summary>Takes a block, which stays the caller's, and returns the alarm changes that it causes.</summary>
    public IReadOnlyList<Alarm> Process(SampleBlock block)
    {
        _sequencer.Add(block.Start, block.SampleRate, block.Samples);
        return _changes.TakeAll();
    }

    /// <summary>For a channel of a sensor, names where its samples go from now on. A snapshot does not include this.</summary>
    public void SendSamplesTo(IChannelListener? listener)
    {
        if (listener != _listener)
        {
            _listener = listener;
            _detectors?.Find<EventDetector>()?.Listener = listener;
        }
    }

    /// <summary>
    /// The input has ended: what was waiting for later samples is processed now. Open alarms stay open, and say what they have learnt.
    /// </summary>
    public IReadOnlyList<Alarm> Flush()
    {
        FlushStages();
        _detectors?.Report();
        return _changes.TakeAll();
    }

    /// <summary>Raises a quality alarm, because by the caller's clock nothing has come for so long. Sound data clears it.</summary>
    public IReadOnlyList<Alarm> Silence(double seconds)
    {
        FlushStages();
        _detectors?.Report();
        if (HasStarted)
        {
            _quality.ReportSilence(Due, seconds, Profile.SilentSeconds);
        }

        return _changes.TakeAll();
    }

    /// <summary>Clears every open alarm, because this processor will see no more of the stream.</summary>
    public IReadOnlyList<Alarm> Abandon(string reason)
    {
        FlushStages();
        _detectors?.Close(Due, reason);
        _quality.Clear(Due, reason);
        return _changes.TakeAll();
    }

    /// <summary>
    /// Returns the processor that goes on under another profile, in the place of this one. A detector that the new profile shapes
    /// differently starts afresh, and the changes clear its alarms. The other detectors keep what they have learnt.
    /// </summary>
    public (StreamProcessor Next, IReadOnlyList<Alarm> Changes) Under(MonitorProfile profile)
    {
        const string ModelsReplaced = "The model set has been replaced, and the new one starts from its normal state.";
        const string SettingsChanged = "The stream's settings have changed, so this detector starts afresh.";

        var next = this;
        var changes = new List<Alarm>();
        if (!ModelSet.AreAlike(profile.Models, Profile.Models))
        {
            next = next.HandOver(Profile with { Models = profile.Models }, LastTime, ModelsReplaced, changes);
        }

        if (!profile.IsLike(next.Profile))
        {
            next = next.HandOver(profile, Due, SettingsChanged, changes);
        }

        return (next, changes);
    }

    /// <summary>Makes an operator's change to a learnt state, and returns the alarm changes that it causes.</summary>
    /// <exception cref="StateEditException">The change cannot be made, and nothing has changed.</exception>
    public IReadOnlyList<Alarm> Edit(StateEdit edit)
    {
        var detector = _detectors?.Find<StateDetector>()
            ?? throw new StateEditException("The stream has no learnt states.");
        _changes.BeginStep();
        detector.Edit(edit, LastTime, _changes);
        return _changes.TakeAll();
    }

    /// <summary>What each detector shows of itself. <see cref="StreamViews"/> combines them.</summary>
    public IEnumerable<DetectorView> Views() => _detectors?.Views() ?? [];

    /// <summary>The whole state, in the <see cref="SnapshotFormat"/>.</summary>
    public byte[] Snapshot() => SnapshotFormat.Write(Stream, _sampleRate, SnapshotParts());

    /// <summary>The ids of the alarms that this processor will clear in time. They are found by abandoning a copy of it.</summary>
    public HashSet<string> FollowedAlarms()
    {
        var copy = Restore(Stream, Profile, Snapshot(), _factories);
        return [.. copy.Abandon(reason: "Only a copy has ended.").Select(change => change.Id)];
    }

    /// <summary>The sections of a snapshot, in their order.</summary>
    public List<SnapshotPart> SnapshotParts()
    {
        List<SnapshotPart> parts =
        [
            new(new Section(ContinuitySection, Version: 1), TransferContinuity),
            new(_quality.Section, _quality.Transfer),
        ];
        if (_screen is not null && _detectors is not null)
        {
            parts.Add(new SnapshotPart(new Section(ScreenSection, Version: 1), _screen.Transfer));
            parts.AddRange(_detectors.SnapshotParts());
        }

        return parts;
    }

    void IOrderedSamples.Interrupt(Discontinuity kind, long due, long resumes, double sampleRate)
    {
        switch (kind)
        {
            case Discontinuity.Start when !HasStarted:
                Start(sampleRate);
                break;

            // A restore has kept the detectors but lost the stream's place, so the distance to their latest sample is unknown.
            case Discontinuity.Start when !BlockSequencer.IsNewRate(_sampleRate, sampleRate):
                _screen?.Interrupt();
                break;
            case Discontinuity.Start or Discontinuity.Rate:
                ChangeRate(resumes, sampleRate);
                break;
            case Discontinuity.Gap:
                _screen?.OpenHole(due);
                break;
            case Discontinuity.Clock:
                _screen?.Interrupt();
                _quality.ReportClockStep(due, resumes, sampleRate);
                break;
        }
    }

    void IOrderedSamples.Take(ReadOnlySpan<double> samples, long anchor, long index, double sampleRate)
    {
        if (_screen is null)
        {
            throw new InvalidOperationException("Samples came before the start of the stream.");
        }

        _screen.Take(new SampleTimes(anchor, index, sampleRate), samples);
    }

    /// <summary>A processor that has heard nothing. With a rate above 0 it has its detectors already.</summary>
    private static StreamProcessor Blank(
        string stream, MonitorProfile profile, double sampleRate, IReadOnlyList<DetectorFactory>? detectors)
    {
        var processor = new StreamProcessor(stream, profile, detectors);
        if (sampleRate > 0)
        {
            processor.Start(sampleRate);
        }

        return processor;
    }

    private void Start(double sampleRate)
    {
        _sampleRate = sampleRate;
        _detectors = new DetectorSet(new DetectorContext(Stream, sampleRate, Profile), _factories, _changes);
        _screen = new SampleScreen(sampleRate, _quality, _detectors);
        _detectors.Find<EventDetector>()?.Listener = _listener;
    }

    private void ChangeRate(long time, double sampleRate)
    {
        string before = Wording.Number(_sampleRate, digits: 6);
        string now = Wording.Number(sampleRate, digits: 6);
        string summary = $"The sample rate changed from {before} to {now} Hz, so monitoring starts afresh.";

        _screen?.Interrupt();
        _detectors?.Close(time, summary);
        if (_quality.IsNews(QualityFault.Rate))
        {
            _quality.Announce(QualityFault.Rate, time, time, sampleRate, _sampleRate, summary);
        }

        Start(sampleRate);
    }

    private void FlushStages()
    {
        _sequencer.Flush();
        _screen?.Flush();
        _detectors?.Flush();
    }

    /// <summary>Clears the alarms of the parts that cannot go on under a profile, and returns the processor for that profile.</summary>
    private StreamProcessor HandOver(MonitorProfile profile, long time, string reason, List<Alarm> changes)
    {
        var next = Restore(Stream, profile, Snapshot(), _factories);
        var kept = next.SectionNames().Except(next.Restarts.Select(restart => restart.Section));
        var lost = SectionNames().Except(kept).ToHashSet();

        _detectors?.Retire(lost, time, reason);
        if (lost.Contains(_quality.Section.Name))
        {
            _quality.Clear(time, reason);
        }

        changes.AddRange(_changes.TakeAll());
        return next;
    }

    private IEnumerable<string> SectionNames() => SnapshotParts().Select(part => part.Section.Name);

    private void NoteRestarts(List<SectionRestart> restarts)
    {
        Restarts = restarts;

        // The screen and the filters hold samples back. If their state is lost, the detectors that go on have to expect a gap.
        // Changed settings cause none, because they also restart every detector that hears the filters' output.
        bool hasLostSamples = restarts.Exists(restart =>
            restart.Section is ScreenSection or DetectorSet.ConditioningSection && restart.Cause != RestartCause.SettingsChanged);
        if (hasLostSamples)
        {
            _screen?.Interrupt();
        }
    }

    private void TransferContinuity(StateArchive archive)
    {
        _sequencer.Transfer(archive);
        archive.Require(HasStarted || !_sequencer.HasStarted, "the sample rate");
    }
}
