using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors;

/// <summary>
/// Keeps a stream from flooding its operators with changes of state. Each change adds 1 to a bucket that leaks a sixth of the alarm
/// budget. Every change beyond the first eight in the bucket doubles the evidence that the next one needs.
/// </summary>
internal sealed class ChangeBudget(double alarmsPerDay)
{
    private const double FreeChanges = 8;
    private const double ShareOfBudget = 1.0 / 6;

    // A factor of a million, which no stream lives to reach. It keeps the factor finite.
    private const double MostContent = FreeChanges + 20;

    // The content of the bucket just after the latest change, and the time of that.
    private double _content;
    private long _time;

    /// <summary>By how much the evidence for a change at this data time is multiplied. It is at least 1.</summary>
    public double Factor(long time) => _content <= FreeChanges ? 1 : Math.Pow(2, Math.Max(0, ContentAt(time) - FreeChanges));

    /// <summary>Counts a change.</summary>
    public void Spend(long time)
    {
        _content = Math.Min(ContentAt(time) + 1, MostContent);
        _time = time;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _content);
        archive.Value(ref _time);
        archive.Require(_content is >= 0 and <= MostContent, "the count of recent changes");
    }

    private double ContentAt(long time)
    {
        // After a clock has stepped back, the step counts as time that has passed, or the bucket would not leak until it caught up.
        double days = Math.Abs(DataTime.SecondsBetween(_time, time)) / AlarmBudget.SecondsPerDay;
        return Math.Max(0, _content - (days * alarmsPerDay * ShareOfBudget));
    }
}
