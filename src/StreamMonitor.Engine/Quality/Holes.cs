using StreamMonitor.Engine.Alarms;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Quality;

/// <summary>Measures the stretches in which a stream has no samples, and reports a long one or a run of short ones.</summary>
internal sealed class Holes(double sampleRate, QualityAlarms quality)
{
    // Each hole adds one to a count, and sound data takes one off at this pace. A slow stream goes by the number of samples.
    private const double SecondsToForgiveHole = 10;
    private const double SamplesToForgiveHole = 10;

    // A stream whose count reaches this is gappy.
    private const double HolesToBeGappy = 8;

    // A hole is worth an alarm of its own from a second and ten samples, less half a sample for rounding. Shorter ones are routine
    // in logged tables.
    private readonly double _leastHoleSeconds = Math.Max(1, 9.5 / sampleRate);

    private bool _isOpen;
    private long _start;
    private double _recentHoles;
    private long _lastEnd;

    /// <summary>Whether samples are missing at present.</summary>
    public bool IsOpen => _isOpen;

    /// <summary>Samples are missing from this time on.</summary>
    public void Open(long time)
    {
        _isOpen = true;
        _start = time;
    }

    /// <summary>The samples are back at this time.</summary>
    public void Close(long time)
    {
        _isOpen = false;
        double seconds = DataTime.SecondsBetween(_start, time);
        if (seconds >= _leastHoleSeconds && quality.IsNews(QualityFault.Gap))
        {
            string summary = $"{Wording.Duration(seconds)} of data are missing; anything that happened then was not seen.";
            quality.Announce(QualityFault.Gap, _start, time, seconds, _leastHoleSeconds, summary);
        }

        double soundSeconds = Math.Abs(DataTime.SecondsBetween(_lastEnd, _start));
        double forgiven = soundSeconds / Math.Max(SecondsToForgiveHole, SamplesToForgiveHole / sampleRate);
        double unforgiven = Math.Max(0, _recentHoles - forgiven);
        _recentHoles = Math.Min(unforgiven + 1, HolesToBeGappy + 1);
        _lastEnd = time;
        if (_recentHoles >= HolesToBeGappy && quality.IsNews(QualityFault.Gappy))
        {
            const string Summary = "Samples keep going missing, so weak events may be missed; check the link.";
            quality.Announce(QualityFault.Gappy, _start, time, _recentHoles, HolesToBeGappy, Summary);
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _isOpen);
        archive.Value(ref _start);
        archive.Finite(ref _recentHoles);
        archive.Value(ref _lastEnd);
    }
}
