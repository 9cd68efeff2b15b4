namespace StreamMonitor.TimeSeries.Likelihood;

/// <summary>How far the level of a model's innovations may stray from the one that it expects, at no cost.</summary>
internal static class FreeGain
{
    /// <summary>The logarithm of 1.4. The amplitude of real noise wanders by that factor from one stretch to the next.</summary>
    public const double Limit = 0.35;

    /// <summary>By how much the logarithm of a gain lies beyond the limit, either way. A model is charged the square of this.</summary>
    public static double Excess(double logGain) => Math.Max(0, Math.Abs(logGain) - Limit);
}
