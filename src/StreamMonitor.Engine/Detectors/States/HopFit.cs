using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>How well a model predicts one hop, in nats a sample.</summary>
/// <param name="Score">Lower is better. The hop's gain is free, apart from a charge for a level that is far from the model's.</param>
/// <param name="Gain">The log ratio of the innovations' level to the expected one, or the amplitude's if that costs more.</param>
/// <param name="Handicap">What the model lost to the challenger on its own window, through structure that it cannot describe.</param>
internal readonly record struct HopFit(double Score, double Gain, double Handicap)
{
    /// <summary>By how much more than its handicap the model loses to the challenger.</summary>
    public double Loss(Challenger challenger) => Score - Handicap - challenger.Score;
}
