using MathNet.Numerics.Statistics;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Discriminant;

namespace StreamMonitor.Engine.Training;

/// <summary>
/// Learns one kind of model set from any part of its examples. What it settles beforehand (the rate, the onsets, the lengths on
/// offer) never looks at a label, so everything that could flatter a figure happens inside the folds.
/// </summary>
internal abstract class Trainer(IReadOnlyList<string> names, double sampleRate)
{
    public IReadOnlyList<string> Names => names;

    public double SampleRate => sampleRate;

    public abstract IReadOnlyList<Example> Examples { get; }

    public abstract (ModelSet Set, List<Selection> Steps) Train(IReadOnlyList<Example> examples, Action<double> progress);

    /// <summary>The baseline's features: the log energy in octave bands.</summary>
    public abstract double[] BandEnergies(Example example);

    /// <summary>Fits the slope, and puts the limit beyond nearly every held-out record's distance from its own class.</summary>
    protected static Calibration Calibrate(IReadOnlyList<(int Class, ClassScores Scores)> heldOut, Func<double, double> limit) => new(
        Temperature.Fit([.. heldOut.Select(record => (record.Class, record.Scores.Evidence))]).Slope,
        limit(FarDistance(heldOut)));

    /// <summary>The distance from its own class that 99 held-out records in 100 stay within.</summary>
    protected static double FarDistance(IReadOnlyList<(int Class, ClassScores Scores)> heldOut) =>
        heldOut.Select(record => record.Scores.Distances[record.Class]).Quantile(0.99);

    protected static double Loss(IReadOnlyList<(int Class, ClassScores Scores)> heldOut) =>
        Temperature.Fit([.. heldOut.Select(record => (record.Class, record.Scores.Evidence))]).Loss;

    /// <summary>For squared Mahalanobis distances for each parameter, which average 1.</summary>
    protected static double BeyondSpread(double distance) => 2 * Math.Max(distance, 2);
}
