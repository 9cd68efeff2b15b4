using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A stream or a sensor, as far as the <see cref="AlarmTracker"/> of its alarms needs to know it.</summary>
internal interface IAlarmSubject
{
    /// <summary>The data time up to which it has been judged, or null if that is unknown.</summary>
    long? JudgedUntil { get; }

    /// <summary>Whether nothing more is expected of it.</summary>
    bool HasEnded { get; }

    /// <summary>The stream whose waveform is stored with its alarms, or null if there is none.</summary>
    MonitoredStream? Shown { get; }

    /// <summary>The course of the CUSUM up to the latest alarm of a kind.</summary>
    IReadOnlyList<(long Time, double Value)> TraceOf(AlarmKind kind);
}
