using MathNet.Numerics.Statistics;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>
/// Tests whether any of the models describes the start of a series. The yardstick is a model fitted to those samples themselves:
/// a model's loss is the amount by which its log-likelihood falls short of that one's, in nats a sample.
/// </summary>
internal sealed class GoodnessOfFit(IReadOnlyList<BilinearModel> models)
{
    private const int MostSamples = 4096;
    private const int LeastScored = 200;

    // A model may lose this much, which is a tenth of the variance of its innovations, because no model of real data is exact.
    private const double ToleratedLoss = 0.05;

    // In nats over all the samples. The yardstick gains up to this much by fitting their noise.
    private const double OverfitAllowance = 20;

    // The level of real noise wanders, so a model's shocks may be larger or smaller than it says by this factor at no cost.
    private const double ToleratedGain = 1.25;

    // No innovation counts for more than six standard deviations, so a few glitches cannot condemn a model.
    private const double LargestSquare = 36;

    // More of such innovations than this share are no glitches: the model's variance is far too small.
    private const double LargestGlitchShare = 0.05;

    // A value is wild if it lies this many times as far from the median as 99% of the values do.
    private const double WildFactor = 4;
    private const double UsualShare = 0.99;

    // The yardstick has as many AR terms as the longest model, within these bounds, so that it does not win by length alone.
    private const int LeastOrder = 8;
    private const int LargestOrder = 16;

    // With one NaN for each gap.
    private readonly List<double> _values = [];

    /// <summary>How many samples are tested.</summary>
    public int Samples { get; private set; }

    /// <summary>Takes the next sample, unless there are enough. NaN and infinity mark a gap.</summary>
    public void Add(double x)
    {
        if (Samples == MostSamples)
        {
            return;
        }

        if (double.IsFinite(x))
        {
            _values.Add(x);
            Samples++;
        }
        else if (_values is [.., not double.NaN])
        {
            _values.Add(double.NaN);
        }
    }

    /// <summary>False also if there are too few samples to tell.</summary>
    public bool RejectsEveryModel()
    {
        int longestLag = models.Max(model => model.MaxXLag);
        int order = Math.Clamp(longestLag, LeastOrder, LargestOrder);
        double[] x = WithoutWildValues([.. _values]);
        double[] weights = ScoredSamples(x, conditioning: Math.Max(order, longestLag));
        double scored = weights.Sum();
        if (scored < LeastScored)
        {
            return false;
        }

        double mean = x.Where(double.IsFinite).Average();
        double[] centred = Array.ConvertAll(x, value => double.IsFinite(value) ? value - mean : 0);
        if (!centred.All(double.IsFinite))
        {
            // The values are so large that their sum overflows, and no model describes that.
            return true;
        }

        double yardstick = 0.5 * (Math.Log(TermSearch.Fit(centred, weights, order).Variance) + 1);
        double largestLoss = ToleratedLoss + (OverfitAllowance / scored);
        return !models.Any(model => Cost(model, x, weights) - yardstick <= largestLoss);
    }

    /// <summary>Turns spikes into gaps. One would inflate the yardstick's variance, until any model seemed to fit.</summary>
    private static double[] WithoutWildValues(double[] x)
    {
        var finite = x.Where(double.IsFinite);
        double median = finite.Median();
        double usual = finite.Select(value => Math.Abs(value - median)).Quantile(UsualShare);
        return Array.ConvertAll(x, value => Math.Abs(value - median) > WildFactor * usual ? double.NaN : value);
    }

    /// <summary>The weight 1 for each sample that has enough unbroken ones before it, and 0 for the others.</summary>
    private static double[] ScoredSamples(double[] x, int conditioning)
    {
        var weights = new double[x.Length];
        int unbroken = 0;
        for (int t = 0; t < x.Length; t++)
        {
            unbroken = double.IsFinite(x[t]) ? unbroken + 1 : 0;
            weights[t] = unbroken > conditioning ? 1 : 0;
        }

        return weights;
    }

    /// <summary>
    /// Minus the mean log-likelihood of the scored samples, without its constant ½ ln 2π. That is the mean of ½ (ln gσ²f + v²/gσ²f),
    /// for innovations v of variance σ²f, and the best factor g on the variance that is tolerated. Infinite for too many glitches.
    /// </summary>
    private static double Cost(BilinearModel model, double[] x, double[] weights)
    {
        var filter = new ShockFilter(model, model.MaxXLag, LargestSquare);
        double logVariances = 0;
        double squares = 0;
        int glitches = 0;
        for (int t = 0; t < x.Length; t++)
        {
            if (!double.IsFinite(x[t]))
            {
                filter.Break();
            }
            else if (filter.Step(x[t]) && weights[t] > 0)
            {
                logVariances += LogVariance(filter);
                squares += Math.Min(filter.SquaredInnovation, LargestSquare);
                glitches += filter.SquaredInnovation > LargestSquare ? 1 : 0;
            }
        }

        double scored = weights.Sum();
        if (glitches > LargestGlitchShare * scored)
        {
            return double.PositiveInfinity;
        }

        double meanSquare = squares / scored;
        double factor = Math.Clamp(meanSquare, 1 / (ToleratedGain * ToleratedGain), ToleratedGain * ToleratedGain);
        return 0.5 * ((logVariances / scored) + Math.Log(factor) + (meanSquare / factor));
    }

    /// <summary>ln σ²f of the latest sample.</summary>
    private static double LogVariance(ShockFilter filter)
    {
        // A glitch is charged the largest square and no more, so its f is taken as the least value, 1.
        double logFactor = filter.SquaredInnovation < LargestSquare ? filter.LogVarianceFactor : 0;
        return filter.LogNormaliser - Math.Log(Math.Tau) + logFactor;
    }
}
