using System.Numerics;
using System.Runtime.CompilerServices;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Likelihood;

/// <summary>
/// As many models as a vector has lanes, scored sample by sample. Those that are steady go through one <see cref="SteadyRecursion"/>,
/// and each of the others through its own filter until it is.
/// </summary>
internal sealed class ModelGroup
{
    private readonly SteadyRecursion _steady;
    private readonly double _divergenceLimit;
    private readonly Vector<double> _precisions;

    // Infinite in a lane without a model, which so is never the best.
    private readonly Vector<double> _logNormalisers = new(double.PositiveInfinity);
    private bool _allSteady;

    public ModelGroup(BilinearModel[] models, double divergenceLimit)
    {
        Filters = Array.ConvertAll(models, model => new ShockFilter(model, model.MaxXLag, divergenceLimit));
        _steady = new SteadyRecursion(models);
        _divergenceLimit = divergenceLimit;
        for (int lane = 0; lane < models.Length; lane++)
        {
            _precisions = _precisions.WithElement(lane, 1 / models[lane].Variance);
            _logNormalisers = _logNormalisers.WithElement(lane, Filters[lane].LogNormaliser);
        }
    }

    public ShockFilter[] Filters { get; }

    /// <summary>
    /// Gives the <see cref="ShockFilter.SquaredInnovation"/>, the <see cref="ShockFilter.LogVarianceFactor"/> and the
    /// <see cref="ShockFilter.LogLikelihood"/> of each.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Score(
        double x, ReadOnlySpan<double> past, out Vector<double> squares, out Vector<double> logFactors, out Vector<double> logLikelihoods)
    {
        var innovations = _steady.Step(x, past);
        squares = innovations * innovations * _precisions;
        logFactors = Vector<double>.Zero;
        logLikelihoods = -0.5 * (_logNormalisers + squares);
        if (!_allSteady || !Vector.LessThanOrEqualAll(squares, new Vector<double>(_divergenceLimit)))
        {
            ScoreTheOthers(x, past, ref squares, ref logFactors, ref logLikelihoods);
        }
    }

    public void Break()
    {
        Array.ForEach(Filters, filter => filter.Break());
        HandOver();
    }

    public void Transfer(StateArchive archive)
    {
        for (int lane = 0; lane < Filters.Length; lane++)
        {
            _steady.Store(lane, Filters[lane].IsSteady ? Filters[lane].Shocks : []);
            Filters[lane].TransferShocks(archive);
        }

        HandOver();
    }

    private void ScoreTheOthers(
        double x, ReadOnlySpan<double> past, ref Vector<double> squares, ref Vector<double> logFactors, ref Vector<double> logLikelihoods)
    {
        _allSteady = true;
        for (int lane = 0; lane < Filters.Length; lane++)
        {
            var filter = Filters[lane];
            if (!filter.IsSteady)
            {
                filter.Score(x, past);
                logFactors = logFactors.WithElement(lane, filter.LogVarianceFactor);
            }
            else if (squares[lane] <= _divergenceLimit)
            {
                continue;
            }
            else
            {
                filter.Conclude(squares[lane], logLikelihoods[lane]);
            }

            squares = squares.WithElement(lane, filter.SquaredInnovation);
            logLikelihoods = logLikelihoods.WithElement(lane, filter.LogLikelihood);
            _steady.Load(lane, filter.Shocks);
            _allSteady &= filter.IsSteady;
        }
    }

    private void HandOver()
    {
        _allSteady = false;
        for (int lane = 0; lane < Filters.Length; lane++)
        {
            _steady.Load(lane, Filters[lane].Shocks);
        }
    }
}
