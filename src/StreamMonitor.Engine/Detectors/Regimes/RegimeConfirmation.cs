using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Sequential;

namespace StreamMonitor.Engine.Detectors.Regimes;

/// <summary>
/// Real states stray from their fitted models, so a takeover in the CUSUM is only a proposal. It starts a fresh frame, and the state
/// changes once enough frames in a row name it with a calibrated probability. Frames are judged between takeovers as well.
/// </summary>
internal sealed class RegimeConfirmation(ModelSet set, StateClasses classes, Hysteresis hysteresis)
{
    // A reign is weak if the frames that named its state never outnumbered those that named another by this many confirmations.
    private const int ClearLeadFactor = 3;

    private readonly double[] _frame = new double[classes.Frame];
    private int _filled;
    private long _frameStart;

    // A run is a series of frames with the same answer. These are the takeovers that started the present frame and the present run;
    // the default value stands for none.
    private Takeover _frameProposal;
    private Takeover _runProposal;
    private int _runAnswer;
    private int _runLength;
    private long _runStart;

    // The frames that named the reigning state, less those that named another, and whether that lead was ever clear.
    // The first state reigns without having been confirmed, so its reign is never weak.
    private int _lead;
    private bool _hasLedClearly = true;

    /// <summary>How many frames in a row must name a state now.</summary>
    private int Confirmation => (int)Math.Round(classes.Confirmation * hysteresis.Factor);

    /// <summary>
    /// Takes a sample, the takeover that it caused and the state in force. Returns the state that is thereby confirmed, which may be
    /// the one in force, with its probability.
    /// </summary>
    public (Takeover Takeover, double? Probability)? Step(double x, long time, Takeover? proposal, int reigning)
    {
        if (proposal is { } takeover)
        {
            Propose(takeover);
        }

        if (_filled == 0)
        {
            _frameStart = time;
        }

        _frame[_filled] = x;
        _filled++;
        return _filled == _frame.Length ? JudgeFrame(reigning) : null;
    }

    /// <summary>The state that was just confirmed takes over.</summary>
    public void BeginReign()
    {
        if (!_hasLedClearly)
        {
            hysteresis.CountWeakReign();
        }

        _lead = _runLength;
        _hasLedClearly = false;
    }

    /// <summary>No frame spans a gap.</summary>
    public void Break() => _filled = 0;

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _filled, _frame.Length - 1);
        archive.Values(_frame.AsSpan(0, _filled));
        archive.Value(ref _frameStart);
        Transfer(archive, ref _frameProposal);
        Transfer(archive, ref _runProposal);
        archive.Count(ref _runAnswer, set.Names.Count);
        archive.Value(ref _runLength);
        archive.Value(ref _runStart);
        if (archive.Version >= RegimeSettings.VersionWithHysteresis)
        {
            archive.Count(ref _lead, int.MaxValue / 2);
            archive.Value(ref _hasLedClearly);
        }
    }

    private static void Transfer(StateArchive archive, ref Takeover takeover)
    {
        var (model, onset, statistic, threshold) = takeover;
        archive.Value(ref model);
        archive.Value(ref onset);
        archive.Finite(ref statistic);
        archive.Finite(ref threshold);
        takeover = new Takeover(model, onset, statistic, threshold);
    }

    private static bool Exists(Takeover takeover) => takeover.Threshold != 0;

    /// <summary>A second takeover does not start the frame again, or a CUSUM that cannot make up its mind would stop all judging.</summary>
    private void Propose(Takeover takeover)
    {
        if (Exists(_frameProposal))
        {
            _frameProposal = takeover with { Onset = _frameProposal.Onset };
        }
        else
        {
            _frameProposal = takeover;
            _filled = 0;
        }
    }

    private (Takeover, double?)? JudgeFrame(int reigning)
    {
        var proposal = _frameProposal;
        _frameProposal = default;
        _filled = 0;

        var fit = new StretchFit(_frame);
        if (fit.IsFlat || classes.OfFrame.Judge(classes.Score(fit, set.Models)) is not { } opinion || opinion.Answer() is not { } answer)
        {
            _runLength = 0;
            return null;
        }

        FollowLead(answer == reigning);
        if (_runLength == 0 || answer != _runAnswer)
        {
            StartRun(answer);
        }

        if (!Exists(_runProposal) && (proposal.Model == answer || opinion.IsUnknown))
        {
            _runProposal = proposal;
        }

        // With no takeover to mark the change, the first frame may straddle it, and does not count.
        bool isProposed = Exists(_runProposal);
        int needed = isProposed ? Confirmation : Confirmation + 1;
        _runLength = Math.Min(_runLength + 1, needed);
        if (_runLength < needed)
        {
            return null;
        }

        var takeover = isProposed ? _runProposal with { Model = answer } : new Takeover(answer, _runStart, _runLength, needed);
        return (takeover, opinion.IsUnknown ? null : opinion.Probability);
    }

    private void FollowLead(bool namesReigning)
    {
        if (!_hasLedClearly)
        {
            _lead = namesReigning ? _lead + 1 : Math.Max(0, _lead - 1);
            _hasLedClearly = _lead >= ClearLeadFactor * Confirmation;
        }
    }

    private void StartRun(int answer)
    {
        _runAnswer = answer;
        _runLength = 0;
        _runStart = _frameStart;
        _runProposal = default;
    }
}
