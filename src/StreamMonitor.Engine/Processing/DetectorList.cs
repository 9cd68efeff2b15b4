using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Detectors.Events;
using StreamMonitor.Engine.Detectors.Nonlinearity;
using StreamMonitor.Engine.Detectors.Regimes;
using StreamMonitor.Engine.Detectors.States;

namespace StreamMonitor.Engine.Processing;

/// <summary>The one list of detectors. Each entry decides from a stream's profile whether that stream gets the detector.</summary>
internal static class DetectorList
{
    /// <summary>
    /// The detectors hear each block in this order, so one that reads the marks or refines the alarms of another comes after it.
    /// Alarm changes of the same time come out in this order too.
    /// </summary>
    public static IReadOnlyList<DetectorFactory> All { get; } =
    [
        RegimeDetector.Create,
        StateDetector.Create,
        EventDetector.Create,
        EventVerdicts.Create,
        NonlinearityDetector.Create,
    ];
}
