using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Snapshots;

namespace StreamMonitor.Engine.Detectors.Regimes;

/// <summary>The settings of the <see cref="RegimeDetector"/>.</summary>
/// <param name="Set">The competing models of steady states. The first is the normal one.</param>
/// <param name="Threshold">The CUSUM's threshold. Null sets it so that a true model raises under one false alarm a day.</param>
/// <param name="AlarmsPerDay">The profile's budget, which sets how long a stream that has flapped is held back.</param>
internal sealed record RegimeSettings(ModelSet Set, double? Threshold, double AlarmsPerDay)
{
    /// <summary>The first version of the section that holds the <see cref="Hysteresis"/> and the <see cref="FitMonitor"/>.</summary>
    public const int VersionWithHysteresis = 2;

    public Section Section => new("regimes", VersionWithHysteresis, $"Models={Convert.ToHexString(Set.Fingerprint)}")
    {
        OldestVersion = 1,
    };

    /// <summary>Null unless the profile has regime alarms, and a set of steady states that suits the stream.</summary>
    public static RegimeSettings? Of(DetectorContext context)
    {
        if (!context.Profile.Kinds.Contains(AlarmKind.Regime) || context.Models is not { Events: null } set)
        {
            return null;
        }

        return new RegimeSettings(set, context.Profile.RegimeThreshold, context.Profile.AlarmsPerDay);
    }
}
