using System.Numerics;

namespace StreamMonitor.Engine.Stations;

/// <summary>How a channel turns what it measures into counts.</summary>
/// <param name="Sensitivity">Counts per unit. It is positive, even for a sensor that is wired in reverse.</param>
/// <param name="Unit">One of the three units of ground motion below, or any other as the metadata spells it.</param>
internal sealed record Response(double Sensitivity, string Unit)
{
    public const string Displacement = "m";
    public const string Velocity = "m/s";
    public const string Acceleration = "m/s²";

    /// <summary>The frequency at which the sensitivity holds, or 0 if none is given.</summary>
    public double FrequencyHz { get; init; }

    /// <summary>The poles of the analogue stages, in radians per second.</summary>
    public IReadOnlyList<Complex> Poles { get; init; } = [];

    /// <summary>The zeros of the analogue stages, in radians per second.</summary>
    public IReadOnlyList<Complex> Zeros { get; init; } = [];

    public bool Equals(Response? other) =>
        other is not null
        && Sensitivity == other.Sensitivity
        && Unit == other.Unit
        && FrequencyHz == other.FrequencyHz
        && Poles.SequenceEqual(other.Poles)
        && Zeros.SequenceEqual(other.Zeros);

    public override int GetHashCode() => HashCode.Combine(Sensitivity, Unit, FrequencyHz);
}
