using System.Security.Cryptography;
using System.Text;

namespace StreamMonitor.Engine.Alarms;

internal enum AlarmKind
{
    /// <summary>A transient left the background.</summary>
    Event,

    /// <summary>Another model of the set has taken over.</summary>
    Regime,

    /// <summary>The bispectrum has left its baseline.</summary>
    Nonlinearity,

    /// <summary>The data itself is at fault.</summary>
    Quality,

    /// <summary>Events at several stations belong together.</summary>
    Network,
}

internal enum AlarmState
{
    Raised,
    Updated,
    Cleared,
}

/// <summary>One change of an alarm. Times are data time, in nanoseconds.</summary>
internal sealed record Alarm
{
    /// <summary>Follows from the stream, the kind and the onset, so the same data always gives the same id.</summary>
    public string Id => Convert.ToHexStringLower(
        SHA256.HashData(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{Stream}\n{Kind}\n{Onset}"))), 0, 12);

    public required AlarmKind Kind { get; init; }

    public required AlarmState State { get; init; }

    public required string Stream { get; init; }

    /// <summary>The estimated start.</summary>
    public required long Onset { get; init; }

    /// <summary>When this change happened.</summary>
    public required long Time { get; init; }

    public required double Statistic { get; init; }

    public required double Threshold { get; init; }

    public required string Summary { get; init; }

    /// <summary>For a regime, the model that took over. For an event, its class once that is decided, or <c>unknown</c>.</summary>
    public string? Model { get; init; }

    /// <summary>For an event, the likeliest class, decided or not.</summary>
    public string? Leading { get; init; }

    /// <summary>With a trained set, the calibrated probability of <see cref="Model"/>, or else of <see cref="Leading"/>.</summary>
    public double? Probability { get; init; }

    /// <summary>For an update of an event's verdict, the probability of each class.</summary>
    public ClassProbabilities? Probabilities { get; init; }

    /// <summary>For a regime that is cleared, the model that followed it.</summary>
    public string? Successor { get; init; }

    /// <summary>For a quality alarm: silent, gap, gappy, flat, clipped, spike, clock or rate.</summary>
    public string? Cause { get; init; }

    /// <summary>For a nonlinearity that is raised, where the bispectrum changed most, the higher frequency first.</summary>
    public (double First, double Second)? FrequenciesHz { get; init; }

    /// <summary>For a nonlinearity that is raised, the p-value of the shuffled residual test of linearity.</summary>
    public double? LinearityPValue { get; init; }

    /// <summary>For an event, the id of the network alarm that it belongs to.</summary>
    public string? Network { get; init; }

    /// <summary>For an event, the largest absolute conditioned sample of any channel so far, in the stream's units.</summary>
    public double? Peak { get; init; }

    /// <summary>For an event whose sensor has a response, the peak as motion of the ground.</summary>
    public Quantity? PhysicalPeak { get; init; }

    /// <summary>For an event whose sensor has a response, the largest swing so far of a Wood-Anderson seismometer of gain 1.</summary>
    public double? WoodAndersonNanometres { get; init; }

    /// <summary>For the event of a sensor, the last letter of each channel. A channel's id is the stream's with its letter.</summary>
    public string? Components { get; init; }

    /// <summary>For the event of a sensor, the onset of the S wave once it has been found.</summary>
    public long? SOnset { get; init; }

    /// <summary>For a network alarm, the onsets at its stations, the earliest first.</summary>
    public IReadOnlyList<Pick> Picks { get; init; } = Array.Empty<Pick>();

    /// <summary>For a network alarm that has been located.</summary>
    public Origin? Origin { get; init; }

    /// <summary>For a network alarm that has been located, the local magnitude if any of its stations has a response.</summary>
    public double? Magnitude { get; init; }

    /// <summary>Whether this all-clear takes back a network alarm, because its picks no longer make an earthquake of their own.</summary>
    public bool IsWithdrawn { get; init; }

    /// <summary>Whether this record of a network alarm follows its all-clear, because late picks have changed the answer.</summary>
    public bool IsRevised { get; init; }

    /// <summary>For a network alarm, the number of its earlier records.</summary>
    public int Revision { get; init; }

    /// <summary>The ids of the channels that an event was found in.</summary>
    public IEnumerable<string> Channels() => Components?.Select(letter => Stream + letter) ?? [Stream];

    /// <summary>Given changes in their order, returns the last one of each alarm, in the order of the alarms' first changes.</summary>
    public static IEnumerable<Alarm> LatestOfEach(IEnumerable<Alarm> changes) =>
        changes.GroupBy(change => change.Id).Select(ofAlarm => ofAlarm.Last());

    /// <summary>Tells this change from every other. Two updates of one sample differ in what they say.</summary>
    public string ChangeId()
    {
        if (Revision > 0)
        {
            return FormattableString.Invariant($"{Id}_{State.Name()}_{Revision}");
        }

        return State == AlarmState.Updated
            ? $"{Id}_updated_{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{Time} {Summary}")), 0, 6)}"
            : $"{Id}_{State.Name()}";
    }
}
