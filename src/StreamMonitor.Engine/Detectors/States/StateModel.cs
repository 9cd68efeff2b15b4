using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;
using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>A frozen model of a window: an autoregression, and a bilinear model where the window supports one.</summary>
internal sealed class StateModel
{
    /// <summary>A level that is off by up to this logarithm, or 1.4 times, costs nothing. Real noise wanders by that much.</summary>
    public const double FreeGain = 0.35;

    // The logarithms of all levels that samples can have lie well within this.
    private const double LargestLevel = 300;
    private const double LargestWeight = 1e12;

    // The autoregression, as a LagCovariance takes it.
    private readonly double[] _filter = new double[StateSettings.Order + 1];
    private double _linearLevel;
    private double _mean;
    private BilinearPredictor? _bilinear;
    private double _level;
    private double _handicap;

    /// <summary>The plain autoregression, in the stream's units and about its mean.</summary>
    public BilinearModel Autoregression
    {
        get
        {
            double[] ar = [.. _filter.SkipLast(1).Reverse().Select(weight => -weight)];
            return new BilinearModel(Math.Exp(2 * _linearLevel), _mean * (1 - ar.Sum()), ar);
        }
    }

    /// <summary>The best model, in the stream's units and about its mean.</summary>
    public BilinearModel Model =>
        _bilinear is null ? Autoregression : BilinearModel.FromTerms(LevelShift.Apply(_bilinear.Model, _mean), Math.Exp(2 * _level));

    /// <inheritdoc cref="HopFit.Handicap"/>
    public double Handicap => _handicap;

    /// <summary>Fits the challenger's window.</summary>
    public static StateModel Fit(Challenger challenger)
    {
        var window = challenger.Window;
        var model = new StateModel { _mean = MeanOf(window) };
        challenger.FitWindow(model._filter);
        model._linearLevel = model.MedianLevel(window);
        model._level = model._linearLevel;

        var searched = SearchTerms(window, model._mean);
        if (searched.Bilinear.Count > 0)
        {
            model._bilinear = new BilinearPredictor(searched);
            model._level = model.MedianLevel(window);
        }

        double[] losses = [.. window.Select((hop, k) => model.Judge(hop, model._mean).Score - challenger.WindowScores[k])];
        model.RaiseHandicap(RecentValues.MedianOf(losses));
        return model;
    }

    public static double MeanOf(IReadOnlyList<SampleHop> window)
    {
        double sum = 0;
        for (int i = 0; i < window.Count; i++)
        {
            sum += window[i].Mean;
        }

        return sum / window.Count;
    }

    /// <param name="hop">The hop to predict.</param>
    /// <param name="mean">The stream's present mean. A shifted mean is no change of state.</param>
    public HopFit Judge(SampleHop hop, double mean)
    {
        var (level, uncertainty) = Predict(hop, mean);
        double gain = level - _level;
        double excess = Math.Max(0, Math.Abs(gain) - FreeGain);
        return new HopFit(level + uncertainty + (excess * excess), gain, _handicap);
    }

    /// <summary>Makes the handicap at least this large.</summary>
    public void RaiseHandicap(double handicap) => _handicap = Math.Max(_handicap, handicap);

    /// <summary>The strength β·σ of each bilinear term, which does not depend on the stream's units.</summary>
    public Dictionary<(int XLag, int ShockLag), double> Couplings() =>
        (_bilinear?.Model.Bilinear ?? []).ToDictionary(term => (term.XLag, term.ShockLag), term => term.Value * Math.Exp(_level));

    public void Transfer(StateArchive archive)
    {
        archive.Values<double>(_filter);
        archive.Value(ref _linearLevel);
        archive.Value(ref _level);
        archive.Value(ref _mean);
        archive.Value(ref _handicap);
        archive.Require(_handicap is >= 0 and <= LargestLevel * LargestLevel, "a state's handicap");
        archive.Require(Array.TrueForAll(_filter, weight => Math.Abs(weight) <= LargestWeight) && _filter[^1] == 1, "a state's filter");
        archive.Require(Math.Abs(_linearLevel) <= LargestLevel && Math.Abs(_level) <= LargestLevel, "a state's level");
        archive.Require(Math.Abs(_mean) <= SampleHop.LargestValue, "a state's mean");
        BilinearPredictor.Transfer(archive, ref _bilinear);
    }

    /// <summary>Puts the hops end to end with their lead-ins, which are not scored, and weights each by its own residuals.</summary>
    private static BilinearModel SearchTerms(IReadOnlyList<SampleHop> window, double mean)
    {
        const int Stride = StateSettings.Order + SampleHop.Length;

        double[] ownScores = [.. window.Select(hop => hop.OwnScore)];
        double medianScore = RecentValues.MedianOf(ownScores);
        double[] centred = new double[window.Count * Stride];
        double[] weights = new double[centred.Length];
        for (int k = 0; k < window.Count; k++)
        {
            var hop = window[k];
            hop.CopyCentred(mean, centred.AsSpan(k * Stride, Stride));
            foreach (var (start, length) in hop.Scored.Stretches())
            {
                weights.AsSpan((k * Stride) + StateSettings.Order + start, length).Fill(Math.Exp(medianScore - hop.OwnScore));
            }
        }

        return TermSearch.Fit(centred, weights, StateSettings.Order);
    }

    private (double Level, double Uncertainty) Predict(SampleHop hop, double mean) =>
        _bilinear?.Predict(hop, mean) ?? (hop.Score(hop.Covariance.ResidualVariance(_filter)), 0);

    private double MedianLevel(IReadOnlyList<SampleHop> window)
    {
        double[] levels = [.. window.Select(hop => Predict(hop, _mean).Level)];
        return RecentValues.MedianOf(levels);
    }
}
