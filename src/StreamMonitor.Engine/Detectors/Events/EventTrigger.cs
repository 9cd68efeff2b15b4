using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>The innovations of all channels at one time, summed.</summary>
/// <param name="Vertical">That of the vertical or only channel, or 0 if it has none.</param>
/// <param name="Power">The mean of their squares.</param>
/// <param name="Channels">How many channels have one.</param>
internal readonly record struct JointInnovation(double Vertical, double Power, int Channels)
{
    /// <summary>
    /// The sum of the m channels' log-likelihood ratios for larger shocks, divided by √m. Its noise is then that of one channel's, so
    /// one threshold serves any number of channels.
    /// </summary>
    public double Evidence => OnsetCusum.Louder.Evidence(Power) * Math.Sqrt(Channels);

    public JointInnovation DividedBy(double bar) => new(Vertical / bar, Power / (bar * bar), Channels);
}

/// <summary>
/// The CUSUMs that raise an event: those of the vertical or only channel, and for a sensor one on all its channels. A P wave from below
/// shows mostly on the vertical, where the horizontals would only add noise.
/// </summary>
internal sealed class EventTrigger(bool watchLevel, bool isSensor)
{
    // The age stops here, which leaves room to add to it.
    private const int Oldest = int.MaxValue / 2;

    private double _joint;
    private int _jointAge;

    public OnsetCusum Vertical { get; } = new(watchLevel);

    public double Statistic => double.MaxNative(Vertical.Statistic, _joint);

    /// <summary>The length of the longer of the CUSUMs' present excursions, in samples.</summary>
    public int Age => Math.Max(Vertical.Age, _jointAge);

    public bool IsLevelShift => Vertical.IsLevelShift && Vertical.Statistic >= _joint;

    public void Step(JointInnovation innovation)
    {
        Vertical.Step(innovation.Vertical);
        if (isSensor)
        {
            _joint = double.MaxNative(0, _joint + innovation.Evidence);
            _jointAge = _joint > 0 ? Math.Min(_jointAge + 1, Oldest) : 0;
        }
    }

    public void Reset()
    {
        Vertical.Reset();
        _joint = 0;
        _jointAge = 0;
    }

    public void Transfer(StateArchive archive)
    {
        Vertical.Transfer(archive);
        if (isSensor)
        {
            archive.Finite(ref _joint);
            archive.Count(ref _jointAge, Oldest);
        }
    }
}
