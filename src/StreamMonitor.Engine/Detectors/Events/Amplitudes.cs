using System.Numerics.Tensors;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>How large a stretch of one channel is.</summary>
/// <param name="Peak">The largest absolute conditioned sample.</param>
/// <param name="Swing">The largest swing of the <see cref="Seismometer"/> in nanometres, or 0 if the channel has no response.</param>
internal readonly record struct Amplitudes(double Peak, double Swing)
{
    /// <summary>Either span may be empty.</summary>
    public static Amplitudes Of(ReadOnlySpan<double> samples, ReadOnlySpan<double> swings) => new(Largest(samples), Largest(swings));

    public static void Transfer(StateArchive archive, ref Amplitudes amplitudes)
    {
        var (peak, swing) = amplitudes;
        archive.Finite(ref peak);
        archive.Finite(ref swing);
        amplitudes = new Amplitudes(peak, swing);
    }

    /// <summary>Those of this stretch and another together.</summary>
    public Amplitudes With(Amplitudes other) => new(Larger(Peak, other.Peak), Larger(Swing, other.Swing));

    /// <summary>Leaves out a value that is not finite, as a damaged filter can give, because no record could hold it.</summary>
    private static double Larger(double known, double value) => value > known && double.IsFinite(value) ? value : known;

    private static double Largest(ReadOnlySpan<double> values) => values.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(values));
}
