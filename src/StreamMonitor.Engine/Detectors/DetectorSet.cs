using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Snapshots;

namespace StreamMonitor.Engine.Detectors;

/// <summary>The detectors of one stream at one sample rate. It conditions each block once, and gives it to each detector.</summary>
internal sealed class DetectorSet
{
    public const string ConditioningSection = "conditioning";

    // 32 KiB, which holds the longest run of one channel that the quality screen passes on.
    private const int MostValuesOnStack = 4096;

    private readonly DetectorContext _context;
    private readonly AlarmChanges _changes;
    private readonly Conditioner _conditioner;
    private readonly IDetector[] _detectors;
    private readonly Marks _marks = new();

    public DetectorSet(DetectorContext context, IEnumerable<DetectorFactory> factories, AlarmChanges changes)
    {
        _context = context;
        _changes = changes;
        _conditioner = new Conditioner(context.Conditioning, context.Channels);
        _detectors = [.. factories.Select(create => create(context)).OfType<IDetector>()];
    }

    /// <inheritdoc cref="DetectorContext.ModelRefusal"/>
    public string? ModelRefusal => _context.ModelRefusal;

    /// <summary>The time of the latest screened sample.</summary>
    public long LastTime => _conditioner.LastTime;

    /// <summary>Gives the detectors a block. See <see cref="SignalBlock"/> for the stages.</summary>
    public void Hear(in SampleRun received, in SampleRun screened, bool isClipped = false)
    {
        int values = screened.Length * screened.Channels;
        var room = values <= MostValuesOnStack ? stackalloc double[values] : new double[values];
        var block = new SignalBlock(received, screened, _conditioner.Condition(screened, room), _marks);

        _marks.Clear();
        if (isClipped)
        {
            _marks.Add(Mark.Clipped, screened.Times[0], screened.Times[screened.Length - 1]);
        }

        _changes.BeginStep();
        foreach (var detector in _detectors)
        {
            detector.Hear(block, _changes);
        }

        // The changes that a single sample causes are already in the order in which they were decided.
        if (received.Length > 1 || screened.Length > 1)
        {
            _changes.SortStep();
        }
    }

    /// <inheritdoc cref="IDetector.Break"/>
    public void Break()
    {
        _conditioner.Break();
        _changes.BeginStep();
        foreach (var detector in _detectors)
        {
            detector.Break(_changes);
        }
    }

    /// <inheritdoc cref="IDetector.Flush"/>
    public void Flush() => Flush(_detectors);

    /// <inheritdoc cref="IDetector.Report"/>
    public void Report()
    {
        _changes.BeginStep();
        foreach (var detector in _detectors)
        {
            detector.Report(_changes);
        }
    }

    /// <summary>Clears the open alarms of all detectors.</summary>
    public void Close(long time, string reason) => Close(_detectors, time, reason);

    /// <summary>Ends the detectors with these sections: they decide what is waiting, and clear their alarms.</summary>
    public void Retire(IReadOnlySet<string> sections, long time, string reason)
    {
        var retiring = Array.FindAll(_detectors, detector => sections.Contains(detector.Section.Name));
        Flush(retiring);
        Close(retiring, time, reason);
    }

    /// <summary>The stream's detector of a type, or null if it has none.</summary>
    public T? Find<T>()
        where T : class, IDetector => _detectors.OfType<T>().FirstOrDefault();

    public IEnumerable<DetectorView> Views() => _detectors.Select(detector => detector.View());

    public IEnumerable<SnapshotPart> SnapshotParts()
    {
        yield return new SnapshotPart(new Section(ConditioningSection, Version: 1, _context.Conditioning.Shape), _conditioner.Transfer);
        foreach (var detector in _detectors)
        {
            yield return new SnapshotPart(detector.Section, detector.Transfer);
        }
    }

    private void Flush(IDetector[] detectors)
    {
        _changes.BeginStep();
        foreach (var detector in detectors)
        {
            detector.Flush(_changes);
        }
    }

    private void Close(IDetector[] detectors, long time, string reason)
    {
        _changes.BeginStep();
        foreach (var detector in detectors)
        {
            detector.Close(time, reason, _changes);
        }
    }
}
