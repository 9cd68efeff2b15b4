using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Replay;

/// <summary>Reports the changes of streams, together with the changes of network alarms that follow from them.</summary>
internal sealed class ReplayNetworks(IReadOnlyList<NetworkRule> rules, ProfileSelector profiles, ReplayReport report, string? file)
{
    // The blocks come in the order of their starts. A stream that ends this long before the latest start has stopped sending.
    private const double SilentSeconds = 60;

    // The associator is told of the streams' progress whenever the blocks' starts have moved by this much.
    private const double AdvanceSeconds = 1;

    private readonly Associator _associator = new(rules, () => profiles);
    private readonly Dictionary<string, BlockOutcome> _latestBlocks = [];

    // The changes that are reported once they have been associated, so that they can name their network alarm. By their events' ids.
    private readonly Dictionary<string, HashSet<Alarm>> _held = [];
    private long _advancedAt;
    private bool _isBusy;

    /// <summary>Takes what came of blocks, in the order of the input.</summary>
    public void Take(IReadOnlyList<BlockOutcome> outcomes)
    {
        foreach (var block in outcomes)
        {
            if (_isBusy && Math.Abs(DataTime.SecondsBetween(_advancedAt, block.Start)) >= AdvanceSeconds)
            {
                Advance(block.Start, isLast: false);
            }

            _latestBlocks[block.Stream] = block;
            Take(block.Changes);
        }
    }

    /// <summary>Takes the changes of one stream.</summary>
    public void Take(IReadOnlyList<Alarm> changes)
    {
        foreach (var change in changes)
        {
            bool waits = _associator.Add(change);
            _isBusy |= waits;
            if (waits && (_held.ContainsKey(change.Id) || _associator.IsCrowdedAround(change)))
            {
                _held.TryAdd(change.Id, new HashSet<Alarm>(ReferenceEqualityComparer.Instance));
                _held[change.Id].Add(change);
            }
            else
            {
                report.Write([_associator.Marked(change)], file);
            }
        }
    }

    /// <summary>Every stream has ended, so the alarms write what they have learnt.</summary>
    public void Finish() => Advance(_latestBlocks.Values.Select(block => block.End).DefaultIfEmpty().Max(), isLast: true);

    private static StreamReach ReachOf(BlockOutcome latest, long time)
    {
        // The events of a sensor are still to come from where it waits for one of its channels.
        long reached = Math.Min(latest.End, latest.WaitingSince ?? long.MaxValue);
        var flow = DataTime.SecondsBetween(latest.End, time) > SilentSeconds ? Flow.Silent : Flow.Sending;
        return new StreamReach(latest.Stream, reached, flow, DataTime.SecondsBetween(latest.Start, latest.End));
    }

    private void Advance(long time, bool isLast)
    {
        var progress = new Progress([.. _latestBlocks.Values.Select(block => ReachOf(block, time))], OthersReached: time);
        var outcome = _associator.Advance(progress, new Moment(Now: null, isLast));
        if (outcome.Failures is [var (network, error), ..])
        {
            throw new InvalidOperationException($"The association of network {network} failed.", error);
        }

        var released = outcome.Associated.Where(Release).Select(_associator.Marked);

        outcome.Unplaced.ForEach(report.NoteUnplaced);
        report.Write([.. released.Concat(outcome.Records).OrderBy(change => change.Time)], file);
        _advancedAt = time;
        _isBusy = _associator.IsBusy;
    }

    /// <summary>Whether a change has been held. It is held no longer.</summary>
    private bool Release(Alarm change)
    {
        if (!_held.TryGetValue(change.Id, out var ofEvent) || !ofEvent.Remove(change))
        {
            return false;
        }

        if (ofEvent.Count == 0)
        {
            _held.Remove(change.Id);
        }

        return true;
    }
}
