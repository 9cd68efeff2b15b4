using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.TimeSeries.Sequential;

/// <summary>
/// Page's CUSUM between every pair of models, S[k,j] ← max(0, S[k,j] + ℓ(k) − ℓ(j)). Model k takes over when its sums against
/// all others reach the threshold. One more competitor, <see cref="Unknown"/>, meets each model as that model with far larger
/// shocks, so data that no model explains is not given to the least bad one.
/// </summary>
internal sealed class RegimeCusum
{
    // With the usual thresholds no takeover rests on fewer than four samples.
    public const double EvidenceBound = 4;

    // Real shocks have heavier tails than any model allows, so "none of these" needs more evidence than a named model.
    private const double UnknownThresholdFactor = 3;

    // A reign is weak if its summed evidence never led that of its successor by this many thresholds. Between two models,
    // about one reign in twenty gets that far.
    private const double ClearLeadFactor = 3;

    // It gains ground where the innovations have about three times the variance that the model claims.
    private static readonly VarianceRatio Misfit = new(16);

    private readonly double _threshold;
    private readonly int _size;
    private readonly double[] _sums;
    private readonly double[] _misfit;
    private readonly long[] _onsets;

    // The reigning model's summed evidence over each other model since it took over. A lead that was once clear stays infinite.
    private readonly double[] _leads;
    private int _reigning;

    public RegimeCusum(IReadOnlyList<BilinearModel> models, double threshold)
    {
        Models = new CompetingModels(models, EvidenceBound);
        _threshold = threshold;
        _size = models.Count + 1;
        _sums = new double[_size * _size];
        _misfit = new double[models.Count];
        _onsets = new long[_size];

        // The first model reigns without having taken over, so its reign is never weak.
        _leads = new double[models.Count];
        Array.Fill(_leads, double.PositiveInfinity);
    }

    public CompetingModels Models { get; }

    /// <summary>The index that stands for "none of the models".</summary>
    public int Unknown => _size - 1;

    /// <summary>The index of the model in force; the first one to begin with.</summary>
    public int Reigning => _reigning;

    /// <summary>The least sum of the challenger that is nearest to taking over, at the latest sample.</summary>
    public double Lead { get; private set; }

    /// <summary>Whether the latest takeover was by one model from another that had never been clearly ahead of it.</summary>
    public bool EndedWeakReign { get; private set; }

    /// <summary>Takes a sample, and reports a takeover that it completes.</summary>
    /// <param name="x">The sample.</param>
    /// <param name="label">A label of the caller's, such as its time.</param>
    /// <param name="thresholdFactor">Multiplies the threshold of every model, but not that of <see cref="Unknown"/>.</param>
    public Takeover? Step(double x, long label, double thresholdFactor)
    {
        if (!Models.Step(x))
        {
            return null;
        }

        for (int k = 0; k < _misfit.Length; k++)
        {
            _misfit[k] = double.MinNative(Misfit.Evidence(Models.SquaredInnovations[k]), EvidenceBound);
        }

        double modelThreshold = thresholdFactor * _threshold;
        FollowLeads(ClearLeadFactor * modelThreshold);
        Lead = 0;
        for (int k = 0; k < _size; k++)
        {
            double least = k == _reigning ? 0 : Challenge(k, label);
            Lead = double.MaxNative(Lead, least);
            double threshold = k == Unknown ? UnknownThresholdFactor * _threshold : modelThreshold;
            if (least >= threshold)
            {
                EndedWeakReign = k != Unknown && _reigning != Unknown && double.IsFinite(_leads[k]);
                _reigning = k;
                RestartReign();
                return new Takeover(k, _onsets[k], least, threshold);
            }
        }

        return null;
    }

    /// <summary>Drops all evidence, as if the reigning model had just taken over.</summary>
    public void RestartReign()
    {
        Array.Clear(_sums);
        Array.Clear(_leads);
    }

    public void Transfer(StateArchive archive)
    {
        Models.Transfer(archive);
        foreach (ref double sum in _sums.AsSpan())
        {
            archive.Finite(ref sum);
        }

        archive.Values<long>(_onsets);
        archive.Count(ref _reigning, Unknown);
    }

    /// <summary>The rest of the state, which older snapshots lack.</summary>
    public void TransferLeads(StateArchive archive)
    {
        archive.Values<double>(_leads);
        archive.Require(Array.TrueForAll(_leads, lead => lead > double.NegativeInfinity), "the lead of the reigning model");
    }

    private void FollowLeads(double clearLead)
    {
        if (_reigning == Unknown)
        {
            return;
        }

        var evidence = Models.Evidence;
        for (int j = 0; j < _leads.Length; j++)
        {
            double lead = _leads[j] + evidence[_reigning] - evidence[j];
            _leads[j] = lead >= clearLead ? double.PositiveInfinity : lead;
        }
    }

    /// <summary>Updates the sums of challenger k, and returns the least of them.</summary>
    private double Challenge(int k, long label)
    {
        var sums = _sums.AsSpan(k * _size, _size);
        if (sums[_reigning] == 0)
        {
            _onsets[k] = label;
        }

        // A lead over a third model, built up while neither was in force, says nothing about the next change.
        if (sums[_reigning] + Evidence(k, _reigning) <= 0)
        {
            sums.Clear();
            return 0;
        }

        double least = double.MaxValue;
        for (int j = 0; j < _size; j++)
        {
            if (j != k)
            {
                sums[j] = double.MaxNative(0, sums[j] + Evidence(k, j));
                least = double.MinNative(least, sums[j]);
            }
        }

        return least;
    }

    private double Evidence(int k, int j) =>
        k == Unknown ? _misfit[j] : j == Unknown ? -_misfit[k] : Models.Evidence[k] - Models.Evidence[j];
}

/// <summary>A change of the reigning model. The onset is the label of the first sample after the winner's sum last stood at zero.</summary>
internal readonly record struct Takeover(int Model, long Onset, double Statistic, double Threshold);
