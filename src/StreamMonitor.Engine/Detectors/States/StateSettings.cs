using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>The settings of the <see cref="StateDetector"/>.</summary>
/// <param name="Conditioning">The stream's decimation, and the corner above which amplitudes are compared.</param>
/// <param name="StateSeconds">How long a change must last. Null chooses that by the rate.</param>
/// <param name="AlarmsPerDay">The stream's alarm budget.</param>
internal sealed record StateSettings(ConditioningSettings Conditioning, double? StateSeconds, double AlarmsPerDay)
{
    /// <summary>The order of the autoregressions.</summary>
    public const int Order = 16;

    // Two minutes outlast the codas of most earthquakes. Faster streams come from machines, whose recordings last only seconds.
    private const double SeismicSeconds = 120;
    private const double FastestSeismicRate = 250.5;
    private const int MachineHops = 32;

    public Section Section => new("states", Version: 1, FormattableString.Invariant($"Decimation={Conditioning.Decimation}"));

    /// <inheritdoc cref="HopInWindow.Scale"/>
    public int AmplitudeScale { get; } = HopAmplitude.ScaleFor(Conditioning.HighPassHz / Conditioning.OutputRate);

    public double HopSeconds => SampleHop.Length / Conditioning.OutputRate;

    /// <summary>How many hops a change must last. It is at least one window, because a new state is fitted to that.</summary>
    public double Hold
    {
        get
        {
            if (StateSeconds is null && Conditioning.OutputRate > FastestSeismicRate)
            {
                return MachineHops;
            }

            return Math.Max(Challenger.WindowHops, Math.Ceiling((StateSeconds ?? SeismicSeconds) / HopSeconds));
        }
    }

    /// <summary>Null if the profile has no regime alarms, or has a set of steady states that suits the stream.</summary>
    public static StateSettings? Of(DetectorContext context)
    {
        if (!context.Profile.Kinds.Contains(AlarmKind.Regime) || context.Models is { Events: null })
        {
            return null;
        }

        return new StateSettings(context.Conditioning, context.Profile.StateSeconds, context.Profile.AlarmsPerDay);
    }
}
