using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Sequential;

namespace StreamMonitor.Engine.Detectors.Regimes;

/// <summary>
/// Real states stray from their fitted models, so a takeover in the CUSUM is only a proposal. It starts a fresh frame, and the state
/// changes once enough frames in a row name it with a calibrated probability. Frames are judged between takeovers as well.
/// </summary>
internal sealed class RegimeConfirmation(ModelSet set, StateClasses classes)
{
    private readonly double[] _frame = new double[classes.Frame];
    private int _filled;
    private long _frameStart;

    // The takeover that started the frame being filled, and the one that started the run of equal answers. No threshold means none.
    private Takeover _frameProposal;
    private Takeover _runProposal;
    private int _runAnswer;
    private int _runLength;
    private long _runStart;

    /// <summary>
    /// Takes a sample and the takeover that it caused, and returns the state that is thereby confirmed, with its probability.
    /// </summary>
    public (Takeover Takeover, double? Probability)? Step(double x, long time, Takeover? proposal)
    {
        // A second takeover does not start the frame again, or a CUSUM that cannot make up its mind would stop all judging.
        if (proposal is { } fresh)
        {
            _filled = _frameProposal.Threshold == 0 ? 0 : _filled;
            _frameProposal = _frameProposal.Threshold == 0 ? fresh : fresh with { Onset = _frameProposal.Onset };
        }

        _frameStart = _filled == 0 ? time : _frameStart;
        _frame[_filled++] = x;
        return _filled == _frame.Length ? Judge() : null;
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

    private (Takeover, double?)? Judge()
    {
        var (proposal, fit) = (_frameProposal, new StretchFit(_frame));
        (_filled, _frameProposal) = (0, default);
        if (fit.IsFlat || classes.OfFrame.Judge(classes.Score(fit, set.Models)) is not { } opinion || opinion.Answer() is not { } answer)
        {
            _runLength = 0;
            return null;
        }

        if (_runLength == 0 || answer != _runAnswer)
        {
            (_runAnswer, _runLength, _runStart, _runProposal) = (answer, 0, _frameStart, default);
        }

        if (_runProposal.Threshold == 0 && (proposal.Model == answer || opinion.IsUnknown))
        {
            _runProposal = proposal;
        }

        // With no takeover to mark the change, the first frame may straddle it, and does not count.
        bool proposed = _runProposal.Threshold > 0;
        int needed = classes.Confirmation + (proposed ? 0 : 1);
        _runLength = Math.Min(_runLength + 1, needed);
        var takeover = proposed ? _runProposal with { Model = answer } : new Takeover(answer, _runStart, _runLength, needed);
        return _runLength == needed ? (takeover, opinion.IsUnknown ? null : opinion.Probability) : null;
    }
}
