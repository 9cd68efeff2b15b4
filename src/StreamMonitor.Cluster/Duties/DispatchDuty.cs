using System.Data.Common;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cluster.Duties;

/// <summary>
/// Takes every shard's alarm changes from the inbox through the one dispatcher. So networks, silences and deliveries work as they do
/// in a single daemon.
/// </summary>
internal sealed class DispatchDuty(Node node, IMonitor cluster) : Duty(DutyName, node)
{
    public const string DutyName = "dispatch";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50);

    private volatile Dispatcher? _running;

    protected override Retention Retention => Node.Settings.First.Retention;

    public override NodeStatus Status() => base.Status() with { Hooks = _running?.Status() ?? [] };

    public void UseHooks() => _running?.Use(Node.Settings.Hooks);

    protected override Func<CancellationToken, Task> Prepare(Ledger ledger)
    {
        var dispatcher = new Dispatcher(ledger, Node.Settings.First.Networks, Node.Feed, Node.Logger, hasRivals: true);
        try
        {
            ledger.EnterBeforeStart(entry => dispatcher.Start(entry, Node.Settings.Hooks));
        }
        catch
        {
            dispatcher.Dispose();
            throw;
        }

        return async stop =>
        {
            using (dispatcher)
            {
                _running = dispatcher;
                var cleanup = new OrphanCleanup(ledger, dispatcher, InUse, cluster.OrphansAsync);
                await Task.WhenAll(EmptyInboxAsync(ledger, dispatcher, stop), cleanup.RunAsync(stop));
                _running = null;
                await dispatcher.DrainAsync(stop);
            }
        };
    }

    /// <summary>What a whole source has left is kept until each of its shards has taken its part.</summary>
    private IEnumerable<string> InUse(List<string> stored) =>
        from each in Node.Shards.Values
        where each.Source.Resume
        let name = each.Shard.NameWithin(each.Source)
        select stored.Contains(name) ? name : each.Source.Name;

    private async Task EmptyInboxAsync(Ledger ledger, Dispatcher dispatcher, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            int taken = 0;
            try
            {
                // While the store fails, what was taken last is still in the inbox.
                taken = await ledger.EnterAsync(entry => ledger.Fault is null ? Inbox.PassOn(entry, dispatcher) : 0);
            }
            catch (DbException)
            {
                // The ledger finds out too, and health shows it.
            }

            await Task.Delay(taken > 0 ? default : Poll, Node.Clock, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
