using StreamMonitor.Engine.Detectors;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Quality;

/// <summary>
/// Limits the alarms for spikes, which noise with heavy tails brings every few minutes. Each alarm adds 1 to a leaking bucket.
/// While that is full, only a spike far larger than the stream's recent ones is reported.
/// </summary>
/// <param name="alarmsPerDay">The profile's budget, of which spikes get a share.</param>
internal sealed class SpikeBudget(double alarmsPerDay)
{
    // A spike is left out whether it is reported or not, so these alarms get a small share of the budget.
    private const double BudgetShare = 1.0 / 6;

    // The bucket holds this many alarms for ordinary spikes. Outstanding ones have more room, but they cannot flood either.
    private const int OrdinaryCapacity = 3;
    private const int OutstandingCapacity = 16;

    // A spike is outstanding at this many times the smallest recent one. Even Student's t with 3 degrees of freedom
    // gives only one such spike in 500.
    private const double OutstandingFactor = 8;
    private const int RecentSpikes = 16;

    // The sizes of the latest spikes, in usual steps, the newest first.
    private readonly double[] _recent = new double[RecentSpikes];
    private int _recentCount;
    private double _content;
    private long _lastTime;

    /// <summary>Whether the bucket has no room for the alarm of another ordinary spike.</summary>
    public bool IsFull => _content + 1 > OrdinaryCapacity;

    /// <summary>Notes a spike, and says whether it is reported. If so, it has been paid for.</summary>
    /// <param name="time">The time of the spike.</param>
    /// <param name="steps">Its size, in usual steps.</param>
    /// <param name="isNews">False if the spike needs no report, as when an open alarm names spikes already.</param>
    public bool Admit(long time, double steps, bool isNews)
    {
        Leak(time);
        int capacity = IsOutstanding(steps) ? OutstandingCapacity : OrdinaryCapacity;
        Remember(steps);
        if (!isNews || _content + 1 > capacity)
        {
            return false;
        }

        _content++;
        return true;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _recentCount, RecentSpikes);
        foreach (ref double steps in _recent.AsSpan(0, _recentCount))
        {
            archive.Value(ref steps);
            archive.Require(steps is > 0 and <= SampleRun.LargestValue, "the size of a spike");
        }

        archive.Value(ref _content);
        archive.Require(_content is >= 0 and <= OutstandingCapacity, "the budget for spikes");
        archive.Value(ref _lastTime);
    }

    private void Leak(long time)
    {
        // A clock that has stepped back lets no time pass.
        double days = Math.Max(0, DataTime.SecondsBetween(_lastTime, time)) / AlarmBudget.SecondsPerDay;
        _content = Math.Max(0, _content - (days * BudgetShare * alarmsPerDay));
        _lastTime = time;
    }

    private bool IsOutstanding(double steps) => _recent.Take(_recentCount).Any(recent => steps >= OutstandingFactor * recent);

    private void Remember(double steps)
    {
        Array.Copy(_recent, 0, _recent, 1, RecentSpikes - 1);
        _recent[0] = steps;
        _recentCount = Math.Min(_recentCount + 1, RecentSpikes);
    }
}
