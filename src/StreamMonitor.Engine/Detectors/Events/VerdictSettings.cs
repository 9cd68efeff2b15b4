using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Snapshots;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>The settings of <see cref="EventVerdicts"/>.</summary>
/// <param name="Set">A trained set of event classes.</param>
/// <param name="Classes">The classes of that set.</param>
/// <param name="OldestOnset">The most received samples by which an onset can precede its alarm.</param>
internal sealed record VerdictSettings(ModelSet Set, EventClasses Classes, int OldestOnset)
{
    // Conditioned samples to spare, for the time that the quality screen holds samples back.
    private const int OnsetMargin = 32;

    // The samples that are kept take 16 bytes each, so this limits them to 4 MiB even with heavy decimation.
    private const int MostSamplesKept = 1 << 18;

    public Section Section => new("verdicts", Version: 2, $"Models={Convert.ToHexString(Set.Fingerprint)} OldestOnset={OldestOnset}")
    {
        OldestVersion = 1,
        Requires = EventSettings.SectionName,
    };

    /// <summary>Null unless the profile has event alarms, and a set of event classes that suits the stream.</summary>
    public static VerdictSettings? Of(DetectorContext context)
    {
        if (EventSettings.Of(context) is null || context.Models is not { Events: { } classes } set)
        {
            return null;
        }

        int conditionedSamples = OnsetPicker.CapacityAt(context.Conditioning.OutputRate) + OnsetMargin;
        return new VerdictSettings(set, classes, Math.Min(conditionedSamples * context.Conditioning.Decimation, MostSamplesKept));
    }
}
