using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>The settings of the <see cref="EventDetector"/> and of its <see cref="EventFinder"/>.</summary>
/// <param name="Conditioning">How the samples that it hears are filtered.</param>
/// <param name="AlarmsPerDay">How many alarms a day the stream's ordinary noise may cost.</param>
/// <param name="Inventory">Has the channels' responses.</param>
/// <param name="IsCombined">Whether the stream is a channel whose events are raised by its sensor.</param>
internal sealed record EventSettings(ConditioningSettings Conditioning, double AlarmsPerDay, Inventory Inventory, bool IsCombined)
{
    public const string SectionName = "events";

    /// <summary>Version 2 adds the measures of an event.</summary>
    public const int Version = 2;

    public Section Section => new(SectionName, Version, IsCombined ? $"{Conditioning.Shape} Combine=station" : Conditioning.Shape)
    {
        OldestVersion = 1,
    };

    /// <summary>Null if the profile asks for no event alarms.</summary>
    public static EventSettings? Of(DetectorContext context)
    {
        var profile = context.Profile;
        if (!profile.Kinds.Contains(AlarmKind.Event))
        {
            return null;
        }

        bool isCombined = profile.SensorOf(context.Stream) is not null;
        return new EventSettings(context.Conditioning, profile.AlarmsPerDay, profile.Inventory, isCombined);
    }
}
