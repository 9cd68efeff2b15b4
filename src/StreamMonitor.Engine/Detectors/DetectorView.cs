using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Detectors;

/// <summary>
/// What a detector shows of itself. It leaves out what it does not have. The trace and the functions read the detector's live state,
/// so only the thread that drives the detector may use those.
/// </summary>
/// <param name="Kind">The kind of alarm that the detector raises.</param>
internal sealed record DetectorView(AlarmKind Kind)
{
    /// <summary>The recent course of the statistic that is compared with <see cref="Threshold"/>.</summary>
    public CusumTrace? Trace { get; init; }

    public double Threshold { get; init; }

    /// <summary>Whether the whole stream is to be shown as warming up, because this detector cannot raise an alarm yet.</summary>
    public bool IsWarmingUp { get; init; }

    /// <summary>The least data time that the detector still needs before it can raise an alarm, or null if it is ready.</summary>
    public double? WarmUpSeconds { get; init; }

    /// <summary>Whether the latest samples did nothing for the warm-up, because of their gaps.</summary>
    public bool IsWarmUpStalled { get; init; }

    /// <summary>The name of the model that is in force.</summary>
    public string? Reigning { get; init; }

    /// <summary>Gives each model's log-likelihood over the latest samples, less the best one's.</summary>
    public Func<IReadOnlyList<(string Model, double Evidence)>>? ModelEvidence { get; init; }

    /// <summary>Gives the models whose filters have diverged and been restarted, and how often.</summary>
    public Func<IReadOnlyDictionary<string, long>>? ModelRestarts { get; init; }

    /// <summary>Gives the states that the stream has learnt, the normal one first.</summary>
    public Func<IReadOnlyList<LearntState>>? LearntStates { get; init; }

    /// <summary>Gives the spectrum and bispectrum of the latest conditioned samples, or null while there are too few.</summary>
    public Func<Polyspectra?>? Spectra { get; init; }
}
