using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Engine.States;

/// <summary>A state that a stream has learnt, as it is shown and exported. The store keeps it as JSON, by these names.</summary>
internal sealed record LearntState
{
    /// <summary>The number of the stream's normal state. It is the first one learnt, and is never forgotten.</summary>
    public const int NormalNumber = 1;

    /// <summary>Counts the stream's states in order of appearance. A number is never used again.</summary>
    public required int Number { get; init; }

    /// <summary>What alarms call it: "state" and its number, until an operator renames it.</summary>
    public required string Name { get; init; }

    /// <summary>Whether it raises no alarm. That holds for the normal state, and for those that an operator has marked.</summary>
    public required bool IsNormal { get; init; }

    /// <summary>Whether the stream is in this state now.</summary>
    public required bool IsReigning { get; init; }

    /// <summary>The data time at which the stream first entered it.</summary>
    public required long FirstSeen { get; init; }

    /// <summary>The data time up to which the stream was last in it.</summary>
    public required long LastSeen { get; init; }

    /// <summary>How long the stream has been in it altogether, without the gaps.</summary>
    public required double Seconds { get; init; }

    /// <summary>How often the stream has entered it.</summary>
    public required long Visits { get; init; }

    /// <summary>How it differs from the normal state, such as "the level is 2.5 times as high". Null for the normal state.</summary>
    public required string? Difference { get; init; }

    /// <summary>The rate of the samples that the models describe, in Hz. It is the stream's rate after decimation.</summary>
    public required double SampleRate { get; init; }

    /// <summary>
    /// Models of the unfiltered samples, in their own units and about their own mean. The first is the state's own, and the others
    /// are those of the states that were merged into it.
    /// </summary>
    public required IReadOnlyList<BilinearModel> Models { get; init; }

    /// <summary>A plain autoregression of the state, which gives its spectrum.</summary>
    public required BilinearModel Autoregression { get; init; }
}
