using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Regimes;

/// <summary>
/// Keeps a stream that lies between two states from flapping. The evidence then has no drift, and crosses any fixed threshold again
/// and again. So each weak reign, one that ends before its state was ever clearly ahead, doubles the evidence that a change needs.
/// With time the factor halves again, down to 1.
/// </summary>
internal sealed class Hysteresis
{
    // A stream that stays between two states changes about once in each half-life, which spends this share of the alarm budget.
    private const double BudgetShare = 1.0 / 6;

    // On a slow stream the budget's half-life would pass within a few samples, before the factor had any effect.
    private const double LeastHalfLifeSamples = 8192;

    // The factor is worked out anew after this many samples.
    private const int Stride = 512;

    // A factor of thousands, which no stream lives to reach. It keeps the factor finite.
    private const double MostWeakReigns = 16;

    private readonly double _halfLifeSamples;
    private readonly int _freeReigns;

    // The count of weak reigns, which falls by 1 in each half-life.
    private double _weakReigns;
    private int _samples;

    /// <param name="sampleRate">The rate of the samples that it counts, in Hz.</param>
    /// <param name="alarmsPerDay">The profile's budget.</param>
    /// <param name="freeReigns">How many weak reigns have no effect.</param>
    public Hysteresis(double sampleRate, double alarmsPerDay, int freeReigns)
    {
        double halfLifeSeconds = AlarmBudget.SecondsPerDay / (BudgetShare * alarmsPerDay);
        _halfLifeSamples = Math.Max(LeastHalfLifeSamples, halfLifeSeconds * sampleRate);
        _freeReigns = freeReigns;
    }

    /// <summary>By how much the evidence for a change is multiplied. It is at least 1.</summary>
    public double Factor { get; private set; } = 1;

    /// <summary>Lets the time of one sample pass.</summary>
    public void CountSample()
    {
        _samples++;
        if (_samples == Stride)
        {
            _samples = 0;
            Set(_weakReigns - (Stride / _halfLifeSamples));
        }
    }

    public void CountWeakReign() => Set(_weakReigns + 1);

    public void Reset() => Set(0);

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _weakReigns);
        archive.Require(_weakReigns is >= 0 and <= MostWeakReigns, "the count of weak reigns");
        archive.Count(ref _samples, Stride - 1);
        Set(_weakReigns);
    }

    private void Set(double weakReigns)
    {
        _weakReigns = Math.Clamp(weakReigns, 0, MostWeakReigns);
        Factor = Math.Pow(2, Math.Max(0, _weakReigns - _freeReigns));
    }
}
