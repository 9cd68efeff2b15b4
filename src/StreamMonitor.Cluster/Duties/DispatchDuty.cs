using System.Data.Common;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service;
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

    private const int MostLooksAwaited = 50;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50);

    private volatile Dispatcher? _running;

    // Completes when the next look into the inbox has passed on all that was there.
    private volatile TaskCompletionSource _nextEmptied = new(TaskCreationOptions.RunContinuationsAsynchronously);

    protected override Retention Retention => Node.Settings.First.Retention;

    public override NodeStatus Status() => base.Status() with { Hooks = _running?.Status() ?? [] };

    public void UseHooks() => _running?.Use(Node.Settings.Hooks);

    protected override Func<CancellationToken, Task> Prepare(Ledger ledger)
    {
        var networks = Node.Settings.First.Networks;
        var dispatcher = new Dispatcher(ledger, networks, () => Node.Settings.Profiles, Node.Feed, Node.Logger, hasRivals: true);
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
                var watch = new NetworkWatch(ledger, dispatcher, ProgressAsync);
                await Task.WhenAll(EmptyInboxAsync(ledger, dispatcher, stop), cleanup.RunAsync(stop), watch.RunAsync(stop));
                _running = null;
                await dispatcher.DrainAsync(stop);
            }
        };
    }

    /// <summary>The names of the checkpoints to keep. That of an undivided source is kept until each shard has one of its own.</summary>
    private IEnumerable<string> InUse(List<string> stored)
    {
        foreach (var (source, shard) in Node.Shards.Values)
        {
            if (source.Resume)
            {
                string name = shard.NameWithin(source);
                yield return stored.Contains(name) ? name : source.Name;
            }
        }
    }

    /// <summary>The shards' progress, once the changes that it covers have gone from the inbox to the dispatcher.</summary>
    private async Task<Progress> ProgressAsync()
    {
        var progress = await cluster.ProgressAsync();
        await _nextEmptied.Task;
        return progress;
    }

    private async Task EmptyInboxAsync(Ledger ledger, Dispatcher dispatcher, CancellationToken stop)
    {
        var awaited = new Queue<TaskCompletionSource>();
        while (!stop.IsCancellationRequested)
        {
            awaited.Enqueue(_nextEmptied);
            _nextEmptied = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            int taken = 0;
            try
            {
                // While the store fails, what was taken last is still in the inbox.
                taken = await ledger.EnterAsync(entry => ledger.Fault is null ? Inbox.PassOn(entry, dispatcher) : 0);
            }
            catch (DbException)
            {
                // The next poll tries again. If the connection is lost, the ledger's next commit fails too, and reports that.
            }

            // An inbox that never runs empty must not hold up the network alarms for good.
            while (awaited.Count > (taken < Inbox.BatchSize ? 0 : MostLooksAwaited))
            {
                awaited.Dequeue().SetResult();
            }

            var wait = taken > 0 ? TimeSpan.Zero : Poll;
            await Node.Clock.PauseAsync(wait, stop);
        }
    }
}
