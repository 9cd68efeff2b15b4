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

    private const int Oldest = int.MaxValue / 2;

    private double _louder;
    private double _up;
    private double _down;
    private int _age;

    /// <summary>The largest of the sums.</summary>
    public double Statistic => double.MaxNative(_louder, double.MaxNative(_up, _down));

    /// <summary>Whether a shifted level explains the excursion better than larger shocks.</summary>
    public bool IsLevelShift => Statistic > _louder;

    /// <summary>The samples since the sums were last all zero.</summary>
    public int Age => _age;

    public void Step(double z)
    {
        (_louder, _up, _down) = Next(_louder, _up, _down, z, watchLevel);
        _age = Statistic > 0 ? Math.Min(_age + 1, Oldest) : 0;
    }

    /// <summary>Takes the leading innovations that keep the statistic below a level, writes its course, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int StepWhileBelow(double level, ReadOnlySpan<double> z, Span<double> statistics)
    {
        var (louder, up, down, watch) = (_louder, _up, _down, watchLevel);
        int count = 0;
        for (; count < z.Length; count++)
        {
            var next = Next(louder, up, down, z[count], watch);
            if (!((statistics[count] = double.MaxNative(next.Louder, double.MaxNative(next.Up, next.Down))) < level))
            {
                break;
            }

            (louder, up, down) = next;
        }

        // Found afterwards, because whether a sum is zero is a branch that no processor can predict.
        int sinceZero = 0;
        while (sinceZero < count && statistics[count - 1 - sinceZero] > 0)
        {
            sinceZero++;
        }

        (_louder, _up, _down, _age) = (louder, up, down, sinceZero < count ? sinceZero : Math.Min(_age + count, Oldest));
        return count;
    }

    public void Reset() => (_louder, _up, _down, _age) = (0, 0, 0, 0);

    public void Transfer(StateArchive archive)
    {
        archive.Finite(ref _louder);
        archive.Finite(ref _up);
        archive.Finite(ref _down);
        archive.Count(ref _age, Oldest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Louder, double Up, double Down) Next(double louder, double up, double down, double z, bool watchLevel)
    {
        if (watchLevel)
        {
            (up, down) = (double.MaxNative(0, up + z - 0.5), double.MaxNative(0, down - z - 0.5));
        }

        return (double.MaxNative(0, louder + Louder.Evidence(z * z)), up, down);
    }
}
