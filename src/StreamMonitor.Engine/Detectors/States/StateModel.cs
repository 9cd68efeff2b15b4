using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;
using StreamMonitor.TimeSeries.Hops;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>A frozen model of a window: an autoregression, and a bilinear model where the window supports one.</summary>
internal sealed class StateModel
{
    // The amplitude may be off by a factor of 2. It rests on the few strongest frequencies, so it wanders more than the innovations do.
    private const double FreeAmplitudeGain = 0.7;

    // One linear window in twenty reaches this, and a term worth keeping adds about 40. The search for terms costs as much as 10,000
    // samples, and the streams of a network all fit their first window at the same time.
    private const double LeastProductScore = 18.3;

    // The logarithms of all levels that samples can have lie well within this.
    private const double LargestLevel = 300;
    private const double LargestWeight = 1e12;

    // The autoregression, as a LagCovariance takes it.
    private readonly double[] _filter = new double[StateSettings.Order + 1];

    // One for each scale, so that a state outlasts a change of the high-pass corner.
    private readonly double[] _logAmplitudes = new double[HopAmplitude.Scales];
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
    /// <param name="challenger">Its window is full.</param>
    /// <param name="scale">See <see cref="HopInWindow.Scale"/>.</param>
    public static StateModel Fit(Challenger challenger, int scale)
    {
        var window = challenger.Window;
        var model = new StateModel { _mean = HopInWindow.MeanOf(window) };
        challenger.FitWindow(model._filter);
        model._linearLevel = model.MedianLevel(window);
        model._level = model._linearLevel;

        if (challenger.ProductScore() >= LeastProductScore && SearchTerms(window, model._mean) is { Bilinear.Count: > 0 } searched)
        {
            model._bilinear = new BilinearPredictor(searched);
            model._level = model.MedianLevel(window);
        }

        for (int each = 0; each < HopAmplitude.Scales; each++)
        {
            double[] amplitudes = [.. window.Select(hop => HopAmplitude.LogOf(hop, each))];
            model._logAmplitudes[each] = RecentValues.MedianOf(amplitudes);
        }

        double[] losses = [.. HopInWindow.All(challenger, scale).Select((hop, k) => model.Judge(hop).Score - challenger.WindowScores[k])];
        model.RaiseHandicap(RecentValues.MedianOf(losses));
        return model;
    }

    /// <summary>The logarithm of the window's amplitude, at a scale of <see cref="HopAmplitude"/>.</summary>
    public double LogAmplitude(int scale) => _logAmplitudes[scale];

    public HopFit Judge(in HopInWindow hop)
    {
        var (level, uncertainty) = Predict(hop.Hop, hop.WindowMean);
        double gain = level - _level;
        double excess = FreeGain.Excess(gain);

        // An autoregression cancels a tone of any size, so only the amplitude itself shows that a tone has grown.
        double amplitudeGain = hop.LogAmplitude - _logAmplitudes[hop.Scale];
        double amplitudeExcess = Math.Abs(amplitudeGain) - FreeAmplitudeGain;
        if (amplitudeExcess > excess)
        {
            gain = amplitudeGain;
            excess = amplitudeExcess;
        }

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
        archive.Values<double>(_logAmplitudes);
        archive.Require(Array.TrueForAll(_logAmplitudes, amplitude => Math.Abs(amplitude) <= LargestLevel), "a state's amplitude");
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
