using System.Runtime.CompilerServices;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Sequential;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Page's CUSUM of the background against its competitors: the same model with four times the amplitude and, where the
/// stream keeps its level, with shocks whose mean is one standard deviation up or down.
/// </summary>
internal sealed class OnsetCusum(bool watchLevel)
{
    public static readonly VarianceRatio Louder = new(16);

    // The age stops here, which leaves room to add to it.
    private const int Oldest = int.MaxValue / 2;

    private Sums _sums;
    private int _age;

    /// <summary>The largest of the sums.</summary>
    public double Statistic => _sums.Largest;

    /// <summary>Whether a shifted level explains the excursion better than larger shocks.</summary>
    public bool IsLevelShift => Statistic > _sums.Louder;

    /// <summary>The samples since the sums were last all zero.</summary>
    public int Age => _age;

    /// <summary>Takes a standardised innovation.</summary>
    public void Step(double z)
    {
        _sums = _sums.After(z, watchLevel);
        _age = Statistic > 0 ? Math.Min(_age + 1, Oldest) : 0;
    }

    /// <summary>Takes the leading innovations that keep the statistic below a level, writes its course, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int StepWhileBelow(double level, ReadOnlySpan<double> z, Span<double> statistics)
    {
        // Local copies stay in registers.
        var sums = _sums;
        bool watchesLevel = watchLevel;
        int count = 0;
        for (; count < z.Length; count++)
        {
            var next = sums.After(z[count], watchesLevel);
            double statistic = next.Largest;
            bool isBelow = statistic < level;
            if (!isBelow)
            {
                break;
            }

            statistics[count] = statistic;
            sums = next;
        }

        // The age is found afterwards, because whether a sum is zero is a branch that no processor can predict.
        int sinceZero = 0;
        while (sinceZero < count && statistics[count - 1 - sinceZero] > 0)
        {
            sinceZero++;
        }

        _sums = sums;
        _age = sinceZero < count ? sinceZero : Math.Min(_age + count, Oldest);
        return count;
    }

    public void Reset()
    {
        _sums = default;
        _age = 0;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Finite(ref _sums.Louder);
        archive.Finite(ref _sums.Up);
        archive.Finite(ref _sums.Down);
        archive.Count(ref _age, Oldest);
    }

    /// <summary>The sums for larger shocks, for a higher level and for a lower level.</summary>
    private struct Sums
    {
        public double Louder;
        public double Up;
        public double Down;

        public readonly double Largest => double.MaxNative(Louder, double.MaxNative(Up, Down));

        /// <summary>The log-likelihood ratio of a mean of ±1 against 0 is ±z − ½.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Sums After(double z, bool watchLevel)
        {
            var next = this;
            next.Louder = double.MaxNative(0, Louder + OnsetCusum.Louder.Evidence(z * z));
            if (watchLevel)
            {
                next.Up = double.MaxNative(0, Up + z - 0.5);
                next.Down = double.MaxNative(0, Down - z - 0.5);
            }

            return next;
        }
    }
}
