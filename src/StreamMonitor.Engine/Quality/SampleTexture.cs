using System.Runtime.CompilerServices;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Quality;

/// <summary>How a stream usually moves from one sample to the next. Faults are judged against this, never against fixed units.</summary>
internal struct SampleTexture()
{
    // The means follow about this many of the latest steps, and of the latest runs of equal values.
    private const int StepMemory = 64;
    private const int RunMemory = 32;

    // Twenty counts, and half a count for rounding.
    private const double CoarseCounts = 20.5;

    // Repeats are rare if the mean run of equal values is shorter than this.
    private const double RareRepeatsRun = 1.2;

    // A run is flat from this many times the mean run, or from the limit.
    private const double MeanRunsToBeFlat = 32;
    private const double LongestSoundRun = 100_000;

    private double _meanStep;
    private double _quantum = double.PositiveInfinity;
    private double _meanRun = 1;
    private int _steps;

    /// <summary>The mean size of recent steps, and no less than one count. Infinite until enough have been seen.</summary>
    public readonly double UsualStep => _steps < StepMemory ? double.PositiveInfinity : double.MaxNative(_meanStep, _quantum);

    /// <summary>A step of more than twenty counts, taking the smallest step ever seen as one count.</summary>
    public readonly double CoarseStep => CoarseCounts * _quantum;

    /// <summary>Whether values are so finely resolved that a few equal ones in a row cannot be chance.</summary>
    public readonly bool RepeatsAreRare => _steps == StepMemory && _meanStep > CoarseStep && _meanRun < RareRepeatsRun;

    /// <summary>How many equal values in a row mean a dead sensor. A coarse one repeats itself a lot when it is well.</summary>
    public readonly double FlatRun => double.MinNative(MeanRunsToBeFlat * _meanRun, LongestSoundRun);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddStep(double size)
    {
        double share = 1.0 / StepMemory;
        if (_steps < StepMemory)
        {
            _steps++;
            share = 1.0 / _steps;
        }

        _meanStep += (size - _meanStep) * share;
        if (size < _quantum && size > 0)
        {
            _quantum = size;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddRun(long length)
    {
        // Nearly every run is of one sample, and need not wait for the limit to be worked out.
        double counted = length <= 1 ? 1 : double.MinNative(length, FlatRun);
        _meanRun += (counted - _meanRun) * (1.0 / RunMemory);
    }

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _meanStep);
        archive.Value(ref _quantum);
        archive.Value(ref _meanRun);
        archive.Count(ref _steps, StepMemory);
        archive.Require(_meanStep >= 0 && _quantum > 0 && _meanRun >= 1, "the texture of the samples");
    }
}
