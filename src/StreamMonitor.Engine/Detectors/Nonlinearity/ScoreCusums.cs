using System.Numerics;
using System.Runtime.InteropServices;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>The score whose CUSUM leads: its sum, the hops since that was zero, and its mean before and since.</summary>
internal readonly record struct Departure(int Score, double Statistic, int Hops, double Before, double Since, double Deviation);

/// <summary>
/// A two-sided CUSUM for each of many scores, each against its own baseline. They are self-starting (Hawkins): a score is
/// compared with the mean of all earlier ones, with allowance for that mean's error, so no training period is needed.
/// </summary>
/// <param name="count">The number of scores.</param>
/// <param name="uneven">How many of them, from the first, grow noisier when the power within a hop is uneven.</param>
internal sealed class ScoreCusums(int count, int uneven)
{
    /// <summary>The shift that the sums are tuned to, in standard deviations of one hop's score.</summary>
    private const double Shift = 1.5;

    // A score counts for at most this many standard deviations, so no alarm rests on fewer than four hops, however wild one is.
    private const double Bound = 4;

    // The baseline follows about this many of the latest hops.
    private const int Memory = 512;

    // The stream counts as quiet while every sum is this many times below the threshold.
    private const double QuietDivisor = 3;

    // The scores are built to have unit variance; that counts as this many hops of evidence.
    private const int PriorHops = 8;

    private readonly double[] _mean = Lanes(count);
    private readonly double[] _weights = Lanes(count);
    private readonly double[] _variance = Array.ConvertAll(Lanes(count), _ => 1.0);
    private readonly double[] _previous = Lanes(count);

    // The baseline as it was when no sum was high: the running one has by then absorbed part of the change.
    private readonly double[] _quietMean = Lanes(count);
    private readonly double[] _quietWeights = Lanes(count);
    private readonly Side _up = new(Lanes(count), Lanes(count), Lanes(count));
    private readonly Side _down = new(Lanes(count), Lanes(count), Lanes(count));

    public double Baseline(int score) => _quietMean[score];

    public double Deviation(int score) => Math.Sqrt(Math.Max(1, _variance[score]));

    public Departure Step(ReadOnlySpan<double> scores, double threshold)
    {
        Span<double> padded = stackalloc double[_mean.Length];
        Span<double> newWeights = stackalloc double[_mean.Length];
        scores[..count].CopyTo(padded);
        newWeights[..uneven].Fill(1 / Unrest(scores));
        newWeights[uneven..].Fill(1);
        for (int k = 0; k < count; k += Vector<double>.Count)
        {
            Update(k, At(padded, k), At(newWeights, k));
        }

        var side = _up;
        int lead = 0;
        double highest = 0;
        for (int k = 0; k < count; k++)
        {
            double sum = double.MaxNative(_up.Sums[k], _down.Sums[k]);
            if (sum > highest)
            {
                side = _up.Sums[k] == sum ? _up : _down;
                lead = k;
                highest = sum;
            }
        }

        if (highest < threshold / QuietDivisor)
        {
            KeepBaseline();
        }

        int age = (int)side.Ages[lead];
        return new Departure(lead, highest, age, _quietMean[lead], side.Totals[lead] / Math.Max(1, age), Deviation(lead));
    }

    /// <summary>Zeroes the sums, and goes on from the baseline as it was before they rose.</summary>
    public void ReturnToBaseline()
    {
        _quietMean.CopyTo(_mean, 0);
        _quietWeights.CopyTo(_weights, 0);
        ClearSums();
    }

    /// <summary>Zeroes the sums, and learns a new baseline.</summary>
    public void ForgetBaseline()
    {
        Array.Clear(_weights);
        ClearSums();
    }

    public void ClearSums()
    {
        _up.Clear();
        _down.Clear();
    }

    public void Transfer(StateArchive archive)
    {
        foreach (double[] values in (ReadOnlySpan<double[]>)[_mean, _weights, _variance, _previous, _quietMean, _quietWeights])
        {
            archive.Values(values.AsSpan(0, count));
        }

        foreach (double[] values in (ReadOnlySpan<double[]>)[_up.Sums, _up.Totals, _up.Ages, _down.Sums, _down.Totals, _down.Ages])
        {
            archive.Sparse(values.AsSpan(0, count));
        }
    }

    /// <summary>Room for whole vectors. The spare lanes see scores of zero, and so never lead.</summary>
    private static double[] Lanes(int count) => new double[(count + Vector<double>.Count - 1) & -Vector<double>.Count];

    private static ref Vector<double> At(Span<double> values, int k) => ref MemoryMarshal.Cast<double, Vector<double>>(values[k..])[0];

    /// <summary>Takes a vector of scores, from the k-th on.</summary>
    private void Update(int k, Vector<double> score, Vector<double> weight)
    {
        var known = At(_weights, k);
        var variance = At(_variance, k);
        var error = score - At(_mean, k);
        var deviation = Vector.SquareRoot(Vector.MaxNative(Vector<double>.One, variance));
        var z = error / deviation * Vector.SquareRoot(weight * known / (weight + known));
        z = Vector.ClampNative(z, new Vector<double>(-Bound), new Vector<double>(Bound));
        _up.Update(k, z, score);
        _down.Update(k, -z, score);

        // The variance is estimated from successive differences, which a lasting shift enters only once.
        var step = score - At(_previous, k);
        var seen = Vector.MinNative(step * step / 2, Bound * Bound * deviation * deviation);
        seen = Vector.ConditionalSelect(Vector.Equals(known, Vector<double>.Zero), variance, seen);
        At(_variance, k) += (seen - variance) * weight / (known + new Vector<double>(PriorHops));
        At(_mean, k) += error * weight / (known + weight);
        At(_weights, k) = Vector.MinNative(known + weight, new Vector<double>(Memory));
        At(_previous, k) = score;
    }

    /// <summary>
    /// How many times noisier than usual this hop is. A burst within it throws all the scores about at once,
    /// whereas a real change leaves them near those of the hop before.
    /// </summary>
    private double Unrest(ReadOnlySpan<double> scores)
    {
        double sum = 0;
        for (int k = 0; k < uneven; k++)
        {
            double step = scores[k] - _previous[k];
            sum += step * step / double.MaxNative(1, _variance[k]);
        }

        // The hop before accounts for 1 of the mean square.
        return Math.Max(1, (sum / uneven) - 1);
    }

    private void KeepBaseline()
    {
        _mean.CopyTo(_quietMean, 0);
        _weights.CopyTo(_quietWeights, 0);
    }

    /// <summary>The CUSUMs for one direction, with the total of each one's scores, and their number, since it was last zero.</summary>
    private sealed record Side(double[] Sums, double[] Totals, double[] Ages)
    {
        public void Update(int k, Vector<double> z, Vector<double> score)
        {
            var sum = At(Sums, k) + (Shift * (z - new Vector<double>(Shift / 2)));
            var rising = Vector.GreaterThan<double>(sum, Vector<double>.Zero);
            At(Sums, k) = rising & sum;
            At(Totals, k) = rising & (At(Totals, k) + score);
            At(Ages, k) = rising & (At(Ages, k) + Vector<double>.One);
        }

        public void Clear()
        {
            Array.Clear(Sums);
            Array.Clear(Totals);
            Array.Clear(Ages);
        }
    }
}
