using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Hops;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Runs the Kalman filter of a bilinear model over one hop at a time. The filter starts afresh in each hop and after each gap, so it
/// carries nothing from one hop to the next.
/// </summary>
/// <param name="model">A model of centred samples, whose lags reach back 16 samples and 3 shocks at most.</param>
internal sealed class BilinearPredictor(BilinearModel model)
{
    private const int Order = StateSettings.Order;
    private const int LongestShockLag = 3;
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
            archive.Count(ref shockLag, LongestShockLag);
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

        // Given the samples, the model is linear in its shocks. These are the weights of each earlier shock, lag after lag.
        Span<double> weights = stackalloc double[LongestShockLag * SampleHop.Length];
        WeighShocks(x, weights);

        // The Kalman filter takes the past with the newest sample first.
        x.Reverse();
        var sums = default(InnovationSums);
        foreach (var (start, length) in hop.Scored.Stretches())
        {
            int t = start;
            while (t < start + length)
            {
                t = FilterUntilSteady(residuals, x, t, start + length, ref sums);
                t = RecurUntilDiverging(residuals, weights, t, start + length, ref sums);
            }
        }

        int count = hop.Scored.Count;
        double variance = (sums.Squares - (sums.Sum * sums.Sum / count)) / count / hop.Deviation / hop.Deviation;
        double level = hop.Score(variance + (noiseGain * SampleHop.NoiseFloor));
        double uncertainty = sums.Uncertainty / count;

        // An overflow makes both NaN.
        double worst = hop.Score(1) + WorstScore;
        return level <= worst && uncertainty <= WorstScore ? (level, uncertainty) : (worst, 0);
    }

    private void WeighShocks(ReadOnlySpan<double> x, Span<double> weights)
    {
        for (int j = 0; j < model.Ma.Count; j++)
        {
            weights.Slice(j * SampleHop.Length, SampleHop.Length).Fill(model.Ma[j]);
        }

        for (int k = 0; k < model.Bilinear.Count; k++)
        {
            var term = model.Bilinear[k];
            var ofLag = weights.Slice((term.ShockLag - 1) * SampleHop.Length, SampleHop.Length);
            TensorPrimitives.MultiplyAdd(x.Slice(Order - term.XLag, SampleHop.Length), term.Value, ofLag, ofLag);
        }
    }

    /// <summary>Starts the Kalman filter at sample t, and returns the first sample at which it knows the shocks, or the end.</summary>
    private int FilterUntilSteady(ReadOnlySpan<double> residuals, ReadOnlySpan<double> reversed, int t, int end, ref InnovationSums sums)
    {
        _filter.Break();
        do
        {
            _filter.Score(residuals[t], reversed[(SampleHop.Length - t)..]);
            double square = _filter.SquaredInnovation * model.Variance;
            sums.Sum += Math.CopySign(Math.Sqrt(square), _filter.Innovation);
            sums.Squares += square;
            sums.Uncertainty += 0.5 * _filter.LogVarianceFactor;
            t++;
        }
        while (t < end && !_filter.IsSteady);
        return t;
    }

    /// <summary>Goes on by the plain recursion, which is what the filter has become. Returns the sample after the last one taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int RecurUntilDiverging(ReadOnlySpan<double> residuals, ReadOnlySpan<double> weights, int t, int end, ref InnovationSums sums)
    {
        Span<double> known = stackalloc double[LongestShockLag];
        _filter.Shocks.CopyTo(known);
        double e1 = known[0];
        double e2 = known[1];
        double e3 = known[2];
        double constant = model.Constant;
        double limit = DivergenceLimit * model.Variance;
        double sum = 0;
        double squares = 0;
        while (t < end)
        {
            double older = (weights[SampleHop.Length + t] * e2) + (weights[(2 * SampleHop.Length) + t] * e3);
            double shock = residuals[t] - constant - older - (weights[t] * e1);
            e3 = e2;
            e2 = e1;
            e1 = shock;
            sum += shock;
            squares += shock * shock;
            t++;
            if (shock * shock > limit)
            {
                break;
            }
        }

        sums.Sum += sum;
        sums.Squares += squares;
        return t;
    }

    /// <summary>The sums of v/√f, of its square, and of ½ ln f.</summary>
    private record struct InnovationSums(double Sum, double Squares, double Uncertainty);
}
