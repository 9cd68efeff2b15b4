namespace StreamMonitor.TimeSeries.Filters;

/// <summary>
/// Lowers a sample rate by any ratio, with a Blackman-windowed sinc that cuts off at the new Nyquist frequency.
/// It is flat up to 0.39 of the new rate, and lets nothing through from 0.61 on.
/// </summary>
/// <param name="step">Input samples for each output sample; at least 1.</param>
internal sealed class Resampler(double step)
{
    private const int Lobes = 12;
    private const int PointsPerLobe = 512;
    private static readonly double[] Kernel = [.. Enumerable.Range(0, (Lobes * PointsPerLobe) + 2).Select(Tap)];

    private readonly DelayLine _recent = new((2 * Reach(step)) + 2);

    // With a whole step, every output lies on an input sample, so all have the same weights.
    private readonly double[]? _weights = double.IsInteger(step) ? WeightsOnSample(step) : null;
    private bool _started;

    // How many input samples the next output lies behind the newest one.
    private double _behind;

    /// <summary>How many input samples the latest output lay behind the input that brought it out.</summary>
    public double Delay => _behind + step;

    /// <summary>How many input samples on each side of a position have a say in it.</summary>
    public static int Reach(double step) => (int)Math.Ceiling(Lobes * step);

    /// <summary>The band-limited value at a position between the samples. The series is taken to stay at its end values.</summary>
    public static double At(ReadOnlySpan<double> x, double position, double step)
    {
        (double sum, double weights) = (0, 0);
        for (int i = (int)Math.Ceiling(position - (Lobes * step)); i <= position + (Lobes * step); i++)
        {
            double weight = Weight(i - position, step);
            sum += weight * x[Math.Clamp(i, 0, x.Length - 1)];
            weights += weight;
        }

        return sum / weights;
    }

    /// <summary>Takes a sample, and says whether one comes out.</summary>
    public bool Step(double x, out double y)
    {
        // The first output waits for a full past, so that it is as good as the later ones.
        (_behind, _started) = (_started ? _behind + 1 : -Reach(step), true);
        _recent.Push(x);
        bool due = _behind >= Reach(step);
        y = due ? Output() : 0;
        _behind -= due ? step : 0;
        return due;
    }

    public void Reset() => _started = false;

    public void Transfer(StateArchive archive)
    {
        _recent.Transfer(archive);
        archive.Value(ref _started);
        archive.Value(ref _behind);
        archive.Require(Math.Abs(_behind) <= Reach(step), "the phase of the resampler");
    }

    private static double[] WeightsOnSample(double step)
    {
        int reach = Reach(step);
        double[] weights = [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(distance => Weight(distance, step))];
        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }

    /// <summary>The weight of an input sample at some distance from the output, before the weights are scaled to a sum of 1.</summary>
    private static double Weight(double distance, double step)
    {
        double point = Math.Abs(distance) * (PointsPerLobe / step);
        return double.Lerp(Kernel[(int)point], Kernel[(int)point + 1], point - (int)point);
    }

    private double Output() => _weights is null ? At(_recent.Latest, _behind, step) : VectorSums.Dot(_weights, _recent.Latest);

    private static double Tap(int point)
    {
        double lobes = Math.Min((double)point / PointsPerLobe, Lobes);
        double window = 0.42 + (0.5 * double.CosPi(lobes / Lobes)) + (0.08 * double.CosPi(2 * lobes / Lobes));
        return point == 0 ? 1 : window * double.SinPi(lobes) / (Math.PI * lobes);
    }
}
