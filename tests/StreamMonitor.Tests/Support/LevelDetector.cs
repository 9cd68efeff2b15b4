using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Tests.Support;

/// <summary>
/// The smallest useful detector, which the product knows only through <see cref="IDetector"/>. Its alarm is open while the size of a
/// screened sample is above a limit, on any channel.
/// </summary>
internal sealed class LevelDetector(DetectorContext context, double limit, Section section) : IDetector
{
    /// <summary>No detector of the product raises this kind, so the alarms are easy to tell apart.</summary>
    public const AlarmKind Kind = AlarmKind.Network;

    private readonly AlarmSlot _alarm = new(context.Stream, Kind);
    private readonly CusumTrace _trace = new(stride: 1);
    private long _heard;

    public Section Section => section;

    /// <summary>The version of the section that was restored, or 0.</summary>
    public int RestoredVersion { get; private set; }

    public int Breaks { get; private set; }

    public static DetectorFactory Factory(double limit) => context => new LevelDetector(context, limit, new Section("level", Version: 1));

    public void Hear(in SignalBlock block, AlarmChanges changes)
    {
        for (int i = 0; i < block.Screened.Length; i++)
        {
            double size = 0;
            for (int channel = 0; channel < block.Screened.Channels; channel++)
            {
                size = Math.Max(size, Math.Abs(block.Screened.Channel(channel)[i]));
            }

            long time = block.Screened.Times[i];
            _heard++;
            _trace.Add(time, size);
            if (size > limit && !_alarm.IsOpen)
            {
                _trace.Keep();
                string summary = block.Marks.Covers(Mark.EventOpen, time) ? "High during an event." : "High.";
                changes.Add(_alarm.Raise(time, time, size, limit, summary));
            }
            else if (size <= limit && _alarm.IsOpen)
            {
                changes.Add(_alarm.Clear(time, size, $"Low again, after {_heard} samples in all."));
            }
        }
    }

    public void Break(AlarmChanges changes) => Breaks++;

    public void Close(long time, string reason, AlarmChanges changes)
    {
        if (_alarm.IsOpen)
        {
            changes.Add(_alarm.Clear(time, statistic: 0, reason));
        }
    }

    public DetectorView View() => new(Kind) { Trace = _trace, Threshold = limit };

    public void Transfer(StateArchive archive)
    {
        _alarm.Transfer(archive);
        archive.Total(ref _heard);
        if (archive.IsRestoring)
        {
            RestoredVersion = archive.Version;
        }
    }
}
