using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>How well a model predicts one hop, in nats a sample.</summary>
/// <param name="Score">Lower is better. The hop's gain is free, apart from a charge for a level that is far from the model's.</param>
/// <param name="Gain">The logarithm of the level over the expected one: that of the innovations, or of the samples if it is further off.</param>
/// <param name="Handicap">What the model lost to the challenger on its own window, through structure that it cannot describe.</param>
internal readonly record struct HopFit(double Score, double Gain, double Handicap)
{
    /// <summary>By how much more than its handicap the model loses to the challenger.</summary>
    public double Loss(Challenger challenger) => Score - Handicap - challenger.Score;
}
