using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Hops;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Detectors.Regimes;

/// <summary>The evidence that the stream has stopped fitting its model set, or fits it again.</summary>
internal readonly record struct FitChange(long Onset, double Statistic, double Threshold);

/// <summary>
/// Decides, hop by hop, whether any model of a set fits the stream. With L the least loss of a model against the
/// <see cref="Challenger"/>, and m the margin, a CUSUM adds L/m − 1 while the stream fits, and 2 − 2L/m while it is unknown.
/// No hop counts for more than 1 either way.
/// </summary>
internal sealed class FitMonitor
{
    // The sum that changes the verdict, and so the fewest hops that can.
    private const double HopsToChange = 8;

    // The challenger's order is the set's largest lag within these limits, so that it cannot win by length alone.
    private const int LeastOrder = 8;
    private const int MostOrder = 16;

    private readonly Challenger _challenger;
    private readonly StretchScores _scores;
    private readonly ChangeBudget _budget;
    private readonly double _allowance;
    private double _sum;

    // The time of the first sample since the sum was zero. While it is due, the next sample gives it.
    private long _onset;
    private bool _isOnsetDue = true;

    /// <param name="models">The models of the set.</param>
    /// <param name="allowance">What a model may lose beyond the challenger's margin, in nats a sample.</param>
    /// <param name="alarmsPerDay">The profile's budget.</param>
    public FitMonitor(IReadOnlyList<BilinearModel> models, double allowance, double alarmsPerDay)
    {
        int largestLag = models.Max(model => Math.Max(model.MaxXLag, model.MaxShockLag));
        _challenger = new Challenger(Math.Clamp(largestLag, LeastOrder, MostOrder));
        _scores = new StretchScores(models);
        _budget = new ChangeBudget(alarmsPerDay);
        _allowance = allowance;
    }

    /// <summary>Takes a sample, and returns the evidence if it completes a case against the present verdict.</summary>
    /// <param name="x">The sample.</param>
    /// <param name="time">Its time.</param>
    /// <param name="models">The set's models, which have just taken this sample.</param>
    /// <param name="isUnknown">The present verdict.</param>
    public FitChange? Step(double x, long time, CompetingModels models, bool isUnknown)
    {
        if (_isOnsetDue)
        {
            _onset = time;
            _isOnsetDue = false;
        }

        _scores.Add(models);
        bool endsHop = _challenger.Room == 1;
        bool isUsable = _challenger.Add(new ReadOnlySpan<double>(in x));
        if (!endsHop)
        {
            return null;
        }

        if (isUsable && _challenger.IsReady && _scores.Count >= SampleHop.LeastScored)
        {
            _sum = Math.Max(0, _sum + EvidenceOfHop(isUnknown));
        }

        _scores.Clear();
        _isOnsetDue = _sum == 0;

        // Only the way back is made harder by the budget, so that a stream which comes and goes is left in alarm.
        double threshold = isUnknown ? HopsToChange * _budget.Factor(time) : HopsToChange;
        return _sum >= threshold ? new FitChange(_onset, _sum, threshold) : null;
    }

    /// <summary>The next sample follows a gap.</summary>
    public void Break() => _challenger.Break();

    /// <summary>Drops the evidence so far.</summary>
    public void Restart()
    {
        _sum = 0;
        _isOnsetDue = true;
    }

    /// <summary>The stream has become unknown, or has stopped being so.</summary>
    public void NoteNewVerdict(long time)
    {
        _budget.Spend(time);
        Restart();
    }

    /// <summary>One model has taken over from another. The evidence stands, but the next state cannot have begun before this one.</summary>
    public void NoteTakeover() => _isOnsetDue = true;

    public void Transfer(StateArchive archive)
    {
        _challenger.Transfer(archive);
        _scores.Transfer(archive);
        _budget.Transfer(archive);
        archive.Finite(ref _sum);
        archive.Require(_sum >= 0, "the evidence on the fit");
        archive.Value(ref _onset);
        archive.Value(ref _isOnsetDue);
    }

    private double EvidenceOfHop(bool isUnknown)
    {
        double loss = _scores.Best() - _challenger.Score;
        double excess = (loss / (_challenger.Margin + _allowance)) - 1;
        return Math.Clamp(isUnknown ? -2 * excess : excess, -1, 1);
    }
}
