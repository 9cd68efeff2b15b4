namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// The root mean square of a stream about its mean. Before each block of n samples, the weight of all earlier samples is multiplied by
/// exp(-n / m), where m is the number of samples in a minute.
/// </summary>
internal sealed class RunningRms
{
    private const double MemorySeconds = 60;

    // A minute of a slow stream has too few samples for a steady figure.
    private const double LeastMemorySamples = 30;

    // Larger samples are left out, as are those that are not numbers, so that the sum of squares stays finite.
    private const double LargestSample = 1e100;

    private double _weight;
    private double _mean;
    private double _variance;

    /// <summary>Null before the first usable sample.</summary>
    public double? Value => _weight > 0 ? Math.Sqrt(_variance) : null;

    public void Add(ReadOnlySpan<double> samples, double sampleRate)
    {
        // The sums are taken about a value near the samples, so that a large offset costs no precision.
        double centre = _mean;
        if (_weight == 0 && double.IsFinite(samples[0]))
        {
            centre = samples[0];
        }

        double count = 0;
        double sum = 0;
        double squares = 0;
        foreach (double sample in samples)
        {
            if (Math.Abs(sample) < LargestSample)
            {
                double deviation = sample - centre;
                count++;
                sum += deviation;
                squares += deviation * deviation;
            }
        }

        if (count == 0)
        {
            return;
        }

        double memorySamples = Math.Max(MemorySeconds * sampleRate, LeastMemorySamples);
        double keptWeight = _weight * Math.Exp(-count / memorySamples);
        _weight = keptWeight + count;

        double shift = sum / _weight;
        double meanSquare = ((keptWeight * _variance) + squares) / _weight;
        _mean = centre + shift;
        _variance = Math.Max(0, meanSquare - (shift * shift));
    }
}
