using System.Threading.Channels;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cluster.Duties;

/// <summary>Reads one shard of a source, and judges its streams. Only alarms, snapshots and its position leave the node.</summary>
internal sealed class ShardDuty(string name, Node node, Source source, Shard shard) : Duty(name, node)
{
    private volatile Intake? _intake;
    private CancellationToken _stop;

    /// <summary>Null until the shard's streams have been restored from the store.</summary>
    public IntakeMonitor? Monitor => _intake is { } intake ? new IntakeMonitor(intake) : null;

    public override NodeStatus Status() => Monitor?.Status() ?? base.Status();

    /// <summary>Null if the blocks may have come too late for the shard's last checkpoint, and must be sent again.</summary>
    public async Task<IngestOutcome?> IngestAsync(List<SampleBlock> blocks)
    {
        try
        {
            var outcome = Monitor is { } monitor ? await monitor.IngestAsync(blocks) : null;
            return _stop.IsCancellationRequested ? null : outcome;
        }
        catch (ChannelClosedException)
        {
            return null;
        }
    }

    /// <summary>How far the streams have come, once their changes before that are in the inbox. Null if it is not running.</summary>
    public async Task<ChannelReach[]?> ReachesAsync()
    {
        try
        {
            if (_intake is not { } intake)
            {
                return null;
            }

            var reaches = await new IntakeMonitor(intake).ReachesAsync();
            await intake.FlushAsync();
            return reaches;
        }
        catch (ChannelClosedException)
        {
            return null;
        }
    }

    protected override Task AnswerAsync(Ledger ledger) => _intake?.PulseAsync() ?? Task.CompletedTask;

    protected override Func<CancellationToken, Task> Prepare(Ledger ledger)
    {
        var inbox = new Inbox(ledger, Node.Logger);
        var intake = new Intake([(source, shard)], Node.Settings.First.Pipeline, () => Node.Settings.Profiles, ledger, inbox, Node.Logger);
        return async stop =>
        {
            var working = intake.Workers.RunAsync();
            _stop = stop;
            _intake = intake;
            try
            {
                // A source that has finished keeps its place, so that it is still shown and is not started again.
                var playing = intake.RunAsync(onIdle: null, stop);
                var firstEnded = await Task.WhenAny(playing, working);
                await firstEnded;
            }
            finally
            {
                _intake = null;
                intake.Workers.Complete();
                await working;
            }
        };
    }
}
