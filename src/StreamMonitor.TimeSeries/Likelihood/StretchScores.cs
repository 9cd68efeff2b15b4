using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Likelihood;

/// <summary>
/// Scores competing models over a stretch of samples, in nats a sample, where lower is better. With innovations v of variance σ²f,
/// and g = ½ ln mean(v²/f), a score is g + mean(½ ln f) + max(0, |g − ln σ| − 0.35)². That is the negative log-likelihood, less a
/// constant, with the gain set free, plus a charge for a level that is far off.
/// </summary>
internal sealed class StretchScores(IReadOnlyList<BilinearModel> models)
{
    // These keep the logarithms finite for a model that diverges, and for one that predicts exactly.
    private const double LargestTerm = 1e200;
    private const double LeastMeanSquare = 1e-200;

    private readonly double[] _logDeviations = [.. models.Select(model => Math.Log(model.Variance) / 2)];

    // For each model, the sums of v²/σ²f and of ln f.
    private readonly double[] _squares = new double[models.Count];
    private readonly double[] _logFactors = new double[models.Count];
    private int _count;

    /// <summary>The number of samples in the stretch.</summary>
    public int Count => _count;

    /// <summary>Adds the latest sample that the models have taken, if they scored it.</summary>
    public void Add(CompetingModels competing)
    {
        if (!competing.HasScored)
        {
            return;
        }

        var squares = competing.SquaredInnovations;
        var logFactors = competing.LogVarianceFactors;
        for (int k = 0; k < squares.Length; k++)
        {
            _squares[k] += Bounded(squares[k]);
            _logFactors[k] += Bounded(logFactors[k]);
        }

        _count++;
    }

    /// <summary>The lowest score of any model. The stretch must not be empty.</summary>
    public double Best()
    {
        double best = double.MaxValue;
        for (int k = 0; k < _squares.Length; k++)
        {
            double logGain = Math.Log(Math.Max(_squares[k] / _count, LeastMeanSquare)) / 2;
            double levelError = FreeGain.Excess(logGain);
            double score = _logDeviations[k] + logGain + (_logFactors[k] / _count / 2) + (levelError * levelError);
            best = Math.Min(best, score);
        }

        return best;
    }

    /// <summary>Starts the next stretch.</summary>
    public void Clear()
    {
        Array.Clear(_squares);
        Array.Clear(_logFactors);
        _count = 0;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _count, int.MaxValue / 2);
        for (int k = 0; k < _squares.Length; k++)
        {
            archive.Finite(ref _squares[k]);
            archive.Finite(ref _logFactors[k]);
            archive.Require(_squares[k] >= 0 && _logFactors[k] >= 0, "a model's score");
        }
    }

    /// <summary>NaN counts as the largest term.</summary>
    private static double Bounded(double term) => term < LargestTerm ? term : LargestTerm;
}
