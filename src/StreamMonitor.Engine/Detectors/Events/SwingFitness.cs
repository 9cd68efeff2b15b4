using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Judges whether a channel's swing measures the open event. The channel must have risen above its own background, and must have had no
/// long hole from the onset through the event's strong part.
/// </summary>
internal sealed class SwingFitness(double sampleRate)
{
    // A hole in the innovations is long above both of these. It outlasts the hole in the data by the second in which the filters settle.
    private const double ShortHoleSeconds = 2;
    private const int ShortHoleSamples = 20;

    // A channel has risen when its power reaches this many times the background's. Noise does not, over a second and this many samples.
    private const double RisenPower = 3;
    private const int LeastSamplesOfPower = 20;

    private const long Never = long.MinValue;

    private readonly double _shortHole = Math.Max(ShortHoleSeconds, ShortHoleSamples / sampleRate);
    private readonly double _weight = 1 / Math.Max(sampleRate, LeastSamplesOfPower);

    // The times of the latest innovation, and of the first one after the latest long hole.
    private long _heardAt = Never;
    private long _resumedAt = Never;

    // The running mean square of the innovations. It stays as it is once the channel has risen.
    private double _power;
    private bool _hasMissed;

    public bool IsFit => HasRisen && !_hasMissed;

    public bool HasRisen => _power >= RisenPower;

    /// <summary>The channel has had innovations from one time to another, during an event or not.</summary>
    public void Hear(long first, long last)
    {
        if (IsInLongHoleAt(first))
        {
            _resumedAt = first;
        }

        _heardAt = last;
    }

    /// <summary>Begins an event, given the mean square of the channel's innovations since its onset, which is NaN if it has none.</summary>
    public void Begin(double power)
    {
        _power = double.IsFinite(power) ? power : 0;
        _hasMissed = false;
    }

    /// <summary>Takes an innovation of the open event, which is NaN if it is missing.</summary>
    public void Add(double innovation)
    {
        if (!HasRisen && !double.IsNaN(innovation))
        {
            _power += _weight * ((innovation * innovation) - _power);
        }
    }

    /// <summary>Looks for a long hole in the strong part, which so far runs from the onset to <paramref name="strongUntil"/>.</summary>
    public void CheckForHole(long onset, long strongUntil, long now)
    {
        // An onset just after a hole may be only where the data resumed, in an event that had begun before.
        bool hasResumedInIt = _resumedAt <= strongUntil && DataTime.SecondsBetween(_resumedAt, onset) <= _shortHole;
        bool hasStoppedInIt = _heardAt <= strongUntil && IsInLongHoleAt(now);
        _hasMissed |= hasResumedInIt || hasStoppedInIt;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _heardAt);
        archive.Value(ref _resumedAt);
        archive.Finite(ref _power);
        archive.Value(ref _hasMissed);
    }

    private bool IsInLongHoleAt(long time) => DataTime.SecondsBetween(_heardAt, time) > _shortHole;
}
