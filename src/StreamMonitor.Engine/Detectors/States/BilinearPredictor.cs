using System.Numerics.Tensors;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Hops;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Runs the Kalman filter of a bilinear model over one hop at a time. The filter starts afresh in each hop and after each gap, so it
/// carries nothing from one hop to the next.
/// </summary>
/// <param name="model">A model of centred samples, with no lag above <see cref="StateSettings.Order"/>.</param>
internal sealed class BilinearPredictor(BilinearModel model)
{
    private const int Order = StateSettings.Order;
    private const int MostTerms = 64;

    // A model that is not invertible on a hop has innovations that explode. Past twenty standard deviations it forgets its shocks.
    private const double DivergenceLimit = 400;

    // No hop scores worse than this many nats above its own standard deviation, which keeps an overflow finite.
    private const double WorstScore = 20;

    // The autoregression runs over whole vectors, so the filter gets only the terms that hold shocks.
    private readonly ShockFilter _filter = new(
        new BilinearModel(model.Variance, model.Constant, ar: null, model.Ma, model.Bilinear), conditionOn: Order, DivergenceLimit);

    public BilinearModel Model => model;

    /// <summary>Saves or restores a predictor, or its absence.</summary>
    public static void Transfer(StateArchive archive, ref BilinearPredictor? predictor)
    {
        var terms = predictor?.Model.Terms().ToArray() ?? [];
        int count = terms.Length;
        archive.Count(ref count, MostTerms);
        if (count == 0)
        {
            return;
        }

        double variance = predictor?.Model.Variance ?? 0;
        archive.Finite(ref variance);
        archive.Require(variance > 0, "a state's variance");
        Array.Resize(ref terms, count);
        foreach (ref var entry in terms.AsSpan())
        {
            int xLag = entry.Term.XLag;
            int shockLag = entry.Term.ShockLag;
            archive.Count(ref xLag, Order);
            archive.Count(ref shockLag, Order);
            archive.Value(ref entry.Value);
            archive.Require(Math.Abs(entry.Value) <= 1e150, "a state's coefficient");
            entry.Term = new ModelTerm(xLag, shockLag);
        }

        if (archive.IsRestoring)
        {
            archive.Require(terms.DistinctBy(entry => entry.Term).Count() == count, "a state's terms");
            predictor = new BilinearPredictor(BilinearModel.FromTerms(terms, variance));
        }
    }

    /// <summary>
    /// With innovations v and their relative variances f, the level is ½ ln var(v/√f) and the uncertainty is the mean of ½ ln f.
    /// Their sum is minus the log-likelihood a sample at the best gain, up to a constant.
    /// </summary>
    public (double Level, double Uncertainty) Predict(SampleHop hop, double mean)
    {
        Span<double> x = stackalloc double[Order + SampleHop.Length];
        hop.CopyCentred(mean, x);
        Span<double> residuals = stackalloc double[SampleHop.Length];
        x[Order..].CopyTo(residuals);
        double noiseGain = 1;
        for (int lag = 1; lag <= model.Ar.Count; lag++)
        {
            double coefficient = model.Ar[lag - 1];
            TensorPrimitives.MultiplyAdd(x.Slice(Order - lag, SampleHop.Length), -coefficient, residuals, residuals);
            noiseGain += coefficient * coefficient;
        }

        // The filter takes the past with the newest sample first.
        x.Reverse();
        double sum = 0;
        double squares = 0;
        double logLikelihood = 0;
        foreach (var (start, length) in hop.Scored.Stretches())
        {
            _filter.Break();
            for (int t = start; t < start + length; t++)
            {
                _filter.Score(residuals[t], x[(SampleHop.Length - t)..]);
                sum += Math.CopySign(Math.Sqrt(_filter.SquaredInnovation), _filter.Innovation);
                squares += _filter.SquaredInnovation;
                logLikelihood += _filter.LogLikelihood;
            }
        }

        int count = hop.Scored.Count;
        double variance = (squares - (sum * sum / count)) / count * (model.Variance / hop.Deviation / hop.Deviation);
        double level = hop.Score(variance + (noiseGain * SampleHop.NoiseFloor));
        double uncertainty = (-(logLikelihood + (0.5 * squares)) / count) - (0.5 * _filter.LogNormaliser);

        // Rounding spoils the uncertainty where the innovations have exploded, and an overflow makes both NaN.
        double worst = hop.Score(1) + WorstScore;
        return level <= worst && uncertainty <= WorstScore ? (level, Math.Max(0, uncertainty)) : (worst, 0);
    }

    /// <summary>The same model for samples with this mean: the mean's part of each term joins the constant or an MA term.</summary>
    public BilinearModel About(double mean, double variance)
    {
        var terms = model.Terms().Append((ModelTerm.Constant, mean * (1 - model.Ar.Sum())));
        var movingAverage = model.Bilinear.Select(term => (new ModelTerm(0, term.ShockLag), -mean * term.Value));
        return BilinearModel.FromTerms(terms.Concat(movingAverage), variance);
    }
}
