using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Cli.Commands.Replay;

/// <summary>Reports the changes of streams, together with the changes of network alarms that follow from them.</summary>
internal sealed class ReplayNetworks(IReadOnlyList<NetworkRule> rules, ProfileSelector profiles, ReplayReport report, string? file)
{
    private readonly Coincidence _coincidence = new(rules);

    public ProfileSelector Profiles => profiles;

    /// <summary>Takes what came of blocks, in the order of the input.</summary>
    public void Take(IReadOnlyList<BlockOutcome> outcomes)
    {
        foreach (var outcome in outcomes)
        {
            Take(outcome.Changes);
        }
    }

    /// <summary>Takes the changes that a stream makes at the end of the input.</summary>
    public void Take(IReadOnlyList<Alarm> changes) => report.Write([.. changes.SelectMany(_coincidence.Add)], file);

    /// <summary>Every stream has ended.</summary>
    public void Finish() => Take(_coincidence.Stranded());
}
