namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>A change point among the latest innovations.</summary>
/// <param name="Samples">How many of the latest samples follow the change.</param>
/// <param name="Power">The mean square of their innovations, over all channels.</param>
internal readonly record struct Rise(int Samples, double Power);

/// <summary>Finds the maximum-likelihood change point that the latest innovations of one or more channels share.</summary>
/// <param name="sampleRate">The rate of the innovations.</param>
/// <param name="isSensor">For a sensor, a variance below the background's is fitted too, as its channels need not all rise.</param>
internal sealed class OnsetPicker(double sampleRate, bool isSensor)
{
    // The samples before an excursion that show the level which it rose from: two seconds, within limits.
    private readonly int _leadIn = (int)Math.Clamp(2 * sampleRate, 20, 200);

    /// <summary>The most samples by which an onset can precede its alarm: twenty seconds, within limits.</summary>
    public static int CapacityAt(double sampleRate) => (int)Math.Clamp(20 * sampleRate, 256, 8192);

    /// <summary>
    /// The most innovations that a <see cref="Pick"/> with this reach reads. The reach grows no faster than samples come, so no later
    /// pick can need an older one.
    /// </summary>
    public long SamplesRead(int reach) => (long)reach + _leadIn;

    /// <summary>
    /// Finds the change among the latest <paramref name="reach"/> samples. A new mean m over n samples gains ½ n m² in log-likelihood.
    /// For a rise in variance, the variance before is fitted too, so that a weak precursor does not draw the onset away from the main
    /// arrival. Each channel has its own mean and variances, and the gains are summed.
    /// </summary>
    public Rise Pick(IReadOnlyList<EventChannel> channels, int reach, bool levelShift)
    {
        int total = (int)Math.Min(SamplesRead(reach), channels.Max(channel => channel.Innovations.Count));
        Moments[][] before = [.. channels.Select(channel => MomentsBefore(channel.Innovations, total))];
        var after = new Moments[channels.Count];

        var best = new Rise(Samples: 1, Power: 1);
        double bestGain = double.MinValue;
        for (int n = 1; n <= Math.Min(reach, total); n++)
        {
            double gain = 0;
            Moments allBefore = default;
            Moments allAfter = default;
            for (int c = 0; c < channels.Count; c++)
            {
                after[c] = after[c].With(channels[c].Innovations.Latest(n - 1));
                gain += levelShift ? after[c].GainOfMean : -after[c].Deviance(isSensor) - before[c][n].Deviance(isSensor);
                allBefore = allBefore.With(before[c][n]);
                allAfter = allAfter.With(after[c]);
            }

            bool rises = allAfter.Squares * allBefore.Count >= allBefore.Squares * allAfter.Count;
            if (gain > bestGain && allAfter.Count > 0 && (levelShift || rises))
            {
                best = new Rise(n, allAfter.Squares / allAfter.Count);
                bestGain = gain;
            }
        }

        return best;
    }

    /// <summary>The mean square of some channels' latest innovations, or NaN if they have none.</summary>
    public static double MeanSquare(IEnumerable<EventChannel> channels, int samples)
    {
        Moments all = default;
        foreach (var channel in channels)
        {
            all = all.With(MomentsBefore(channel.Innovations, samples)[0]);
        }

        return all.Squares / all.Count;
    }

    /// <summary>Element n describes the latest <paramref name="total"/> innovations without the latest n.</summary>
    private static Moments[] MomentsBefore(FloatRing innovations, int total)
    {
        var before = new Moments[total + 1];
        for (int n = total - 1; n >= 0; n--)
        {
            before[n] = before[n + 1].With(innovations.Latest(n));
        }

        return before;
    }

    /// <summary>The number, the sum and the sum of squares of the innovations of a stretch.</summary>
    private readonly record struct Moments(int Count, double Sum, double Squares)
    {
        // Fewer values can all be near zero by chance, which the logarithm would reward.
        private const int LeastToFit = 4;

        /// <summary>−2 ln L, less a constant, at the stretch's own variance.</summary>
        /// <param name="fitsQuiet">False puts the background's variance in the place of a smaller one.</param>
        public double Deviance(bool fitsQuiet)
        {
            bool hasOwnVariance = Squares > Count || (fitsQuiet && Count >= LeastToFit && Squares > 0);
            return hasOwnVariance ? Count * (1 + Math.Log(Squares / Count)) : Squares;
        }

        public double GainOfMean => Count > 0 ? Sum * Sum / Count : 0;

        public Moments With(double z) => double.IsNaN(z) ? this : new Moments(Count + 1, Sum + z, Squares + (z * z));

        public Moments With(Moments other) => new(Count + other.Count, Sum + other.Sum, Squares + other.Squares);
    }
}
