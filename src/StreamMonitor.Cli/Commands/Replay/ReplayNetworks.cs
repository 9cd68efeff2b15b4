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
    private readonly Dictionary<string, long> _ends = [];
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

            _ends[block.Stream] = block.End;
            Take(block.Changes);
        }
    }

    /// <summary>Takes the changes of one stream.</summary>
    public void Take(IReadOnlyList<Alarm> changes)
    {
        if (changes.Count == 0)
        {
            return;
        }

        foreach (var change in changes)
        {
            _isBusy |= _associator.Add(change);
        }

        report.Write([.. changes.Select(_associator.Marked)], file);
    }

    /// <summary>Every stream has ended, so the alarms write what they have learnt.</summary>
    public void Finish() => Advance(_ends.Values.DefaultIfEmpty().Max(), isLast: true);

    private void Advance(long time, bool isLast)
    {
        Flow FlowOf(long end) => DataTime.SecondsBetween(end, time) > SilentSeconds ? Flow.Silent : Flow.Sending;
        StreamReach[] streams = [.. _ends.Select(stream => new StreamReach(stream.Key, stream.Value, FlowOf(stream.Value)))];
        var outcome = _associator.Advance(new Progress(streams, OthersReached: time), new Moment(Now: null, isLast));

        outcome.Unplaced.ForEach(report.NoteUnplaced);
        report.Write(outcome.Records, file);
        _advancedAt = time;
        _isBusy = _associator.IsBusy;
    }
}
