using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Alarms;

/// <summary>The one alarm of a kind that a stream can have open. It builds the records of that alarm's changes.</summary>
internal sealed class AlarmSlot(string stream, AlarmKind kind)
{
    private bool _isOpen;
    private long _onset;
    private double _threshold;

    public bool IsOpen => _isOpen;

    /// <summary>The onset of the alarm that is open, or was open last.</summary>
    public long Onset => _onset;

    public Alarm Raise(long onset, long time, double statistic, double threshold, string summary)
    {
        _isOpen = true;
        _onset = onset;
        _threshold = threshold;
        return Change(AlarmState.Raised, time, statistic, summary);
    }

    public Alarm Update(long time, double statistic, string summary) => Change(AlarmState.Updated, time, statistic, summary);

    public Alarm Clear(long time, double statistic, string summary)
    {
        _isOpen = false;
        return Change(AlarmState.Cleared, time, statistic, summary);
    }

    /// <summary>The time since the onset, in words.</summary>
    public string Age(long time) => Wording.Duration(Math.Abs(DataTime.SecondsBetween(_onset, time)));

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _isOpen);
        archive.Value(ref _onset);
        archive.Finite(ref _threshold);
    }

    private Alarm Change(AlarmState state, long time, double statistic, string summary) => new()
    {
        Kind = kind,
        State = state,
        Stream = stream,
        Onset = _onset,
        Time = time,
        Statistic = statistic,
        Threshold = _threshold,
        Summary = summary,
    };
}
