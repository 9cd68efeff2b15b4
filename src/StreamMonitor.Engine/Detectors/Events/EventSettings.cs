using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Snapshots;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>The settings of the <see cref="EventDetector"/>.</summary>
/// <param name="Conditioning">How the samples that it hears are filtered.</param>
/// <param name="AlarmsPerDay">How many alarms a day the stream's ordinary noise may cost.</param>
internal sealed record EventSettings(ConditioningSettings Conditioning, double AlarmsPerDay)
{
    public const string SectionName = "events";

    public Section Section => new(SectionName, Version: 1, Conditioning.Shape);

    /// <summary>Null if the profile asks for no event alarms.</summary>
    public static EventSettings? Of(DetectorContext context) =>
        context.Profile.Kinds.Contains(AlarmKind.Event) ? new EventSettings(context.Conditioning, context.Profile.AlarmsPerDay) : null;
}
