using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors;

/// <summary>Builds a detector for a stream, or returns null if the stream's profile does not ask for it.</summary>
internal delegate IDetector? DetectorFactory(DetectorContext context);

/// <summary>
/// Watches one stream at one sample rate. A detector has no I/O, clock or lock, and its alarms must depend neither on how the samples
/// are cut into blocks nor on a snapshot and restore in between.
/// </summary>
internal interface IDetector
{
    /// <summary>Names the detector's state in a snapshot.</summary>
    Section Section { get; }

    /// <summary>
    /// Takes a block; there is no other way in for samples. A change must have the time of the sample that decided it, because the
    /// changes of all detectors are merged by time.
    /// </summary>
    void Hear(in SignalBlock block, AlarmChanges changes);

    /// <summary>The next screened sample follows a gap. Nothing is predicted across the gap, and what has been learnt is kept.</summary>
    void Break(AlarmChanges changes);

    /// <summary>The input has paused or ended, so whatever waits for later samples is decided now. Open alarms stay open.</summary>
    void Flush(AlarmChanges changes)
    {
    }

    /// <summary>Follows a <see cref="Flush"/> unless the alarms are to be cleared. Each open alarm may say what it has learnt.</summary>
    void Report(AlarmChanges changes)
    {
    }

    /// <summary>Clears every open alarm, with the reason as its summary, because the detector will hear no more of the stream.</summary>
    void Close(long time, string reason, AlarmChanges changes);

    /// <summary>What the dashboard shows. Other threads call this while the detector runs, so it may only read single fields.</summary>
    DetectorView View();

    /// <summary>Saves or restores the whole state. Any change to what this writes needs a new <see cref="Section.Version"/>.</summary>
    void Transfer(StateArchive archive);
}
