using System.Numerics;
using System.Runtime.InteropServices;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.TimeSeries.Likelihood;

/// <summary>Scores each sample under several models, all conditioned on the same leading values.</summary>
internal sealed class CompetingModels
{
    // Twenty standard deviations: the true model never gets there, and an exploding one does within a few samples.
    private const double DivergenceLimit = 400;

    private readonly ModelGroup[] _groups;
    private readonly Vector<double>[] _squares;
    private readonly Vector<double>[] _logFactors;
    private readonly Vector<double>[] _evidence;
    private readonly DelayLine _past;
    private readonly int _count;
    private readonly int _conditionOn;
    private readonly double _bound;
    private int _seen;

    /// <param name="models">The competitors.</param>
    /// <param name="bound">The most log-likelihood that a model can lose to the best one on a single sample.</param>
    public CompetingModels(IReadOnlyList<BilinearModel> models, double bound)
    {
        (_count, _conditionOn, _bound) = (models.Count, models.Max(model => model.MaxXLag), bound);
        _past = new DelayLine(_conditionOn);
        _groups = [.. models.Chunk(Vector<double>.Count).Select(group => new ModelGroup(group, DivergenceLimit))];
        _squares = new Vector<double>[_groups.Length];
        _logFactors = new Vector<double>[_groups.Length];
        _evidence = new Vector<double>[_groups.Length];
    }

    /// <summary>Whether the latest sample was scored rather than conditioned on.</summary>
    public bool HasScored { get; private set; }

    /// <summary>Each model's log-likelihood for the latest scored sample, less the best model's, and no lower than −bound.</summary>
    public ReadOnlySpan<double> Evidence => MemoryMarshal.Cast<Vector<double>, double>(_evidence.AsSpan())[.._count];

    /// <summary>Each model's <see cref="ShockFilter.SquaredInnovation"/>.</summary>
    public ReadOnlySpan<double> SquaredInnovations => MemoryMarshal.Cast<Vector<double>, double>(_squares.AsSpan())[.._count];

    /// <summary>Each model's <see cref="ShockFilter.LogVarianceFactor"/>.</summary>
    public ReadOnlySpan<double> LogVarianceFactors => MemoryMarshal.Cast<Vector<double>, double>(_logFactors.AsSpan())[.._count];

    /// <inheritdoc cref="ShockFilter.Restarts"/>
    public long Restarts(int model) => _groups[model / Vector<double>.Count].Filters[model % Vector<double>.Count].Restarts;

    /// <summary>Takes a sample, and says whether it was scored rather than conditioned on.</summary>
    public bool Step(double x)
    {
        HasScored = _seen == _conditionOn;
        if (HasScored)
        {
            Score(x);
        }
        else
        {
            _seen++;
        }

        _past.Push(x);
        return HasScored;
    }

    public void Break()
    {
        _seen = 0;
        Array.ForEach(_groups, group => group.Break());
    }

    public void Transfer(StateArchive archive)
    {
        _past.Transfer(archive);
        archive.Count(ref _seen, _conditionOn);
        Array.ForEach(_groups, group => group.Transfer(archive));
    }

    private void Score(double x)
    {
        ReadOnlySpan<double> past = _past.Latest;
        var bestOfLane = new Vector<double>(double.MinValue);
        for (int g = 0; g < _groups.Length; g++)
        {
            _groups[g].Score(x, past, out _squares[g], out _logFactors[g], out _evidence[g]);
            bestOfLane = Vector.MaxNative(bestOfLane, _evidence[g]);
        }

        double best = bestOfLane[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            best = double.MaxNative(best, bestOfLane[lane]);
        }

        foreach (ref var evidence in _evidence.AsSpan())
        {
            evidence = Vector.MaxNative(evidence - new Vector<double>(best), new Vector<double>(-_bound));
        }
    }
}
