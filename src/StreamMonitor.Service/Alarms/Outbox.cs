using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Alarms;

/// <summary>The queues of all hooks. A delivery is written to the store first, and reaches its queue after that transaction.</summary>
/// <param name="ledger">Through which the queues note what became of each delivery.</param>
/// <param name="hasRivals">Whether another node may take over the deliveries, so that the lease must be checked before each.</param>
/// <param name="logger">For the queues.</param>
internal sealed class Outbox(Ledger ledger, bool hasRivals, ILogger logger)
{
    /// <summary>How long the hooks get to empty their queues after a request to stop.</summary>
    public static readonly TimeSpan DeliveryGrace = TimeSpan.FromSeconds(5);

    // A backlog that is sent again must neither overflow a hook's queue nor hold up new alarms for long.
    private const int ResendsAtOnce = 500;

    // By the hook's name. The dictionary is replaced and never changed, so that any thread may read it.
    private volatile Dictionary<string, HookQueue> _queues = [];

    public List<HookStatus> Status() => [.. _queues.Values.Select(queue => queue.Status())];

    /// <summary>
    /// Gives each hook a queue. A new hook gets the deliveries that the store has pending for it, and the pending deliveries of a hook
    /// that has gone are given up.
    /// </summary>
    /// <param name="entry">In which the deliveries are written.</param>
    /// <param name="hooks">All the hooks from now on.</param>
    /// <param name="openAt">Given a hook's name, the open alarms that it has been told of.</param>
    public void Use(LedgerEntry entry, IReadOnlyList<Hook> hooks, Func<string, IEnumerable<Alarm>> openAt)
    {
        // First, so that nothing has changed yet if the store fails.
        var pending = entry.Store.Undelivered(DeliveryState.Pending);

        var before = _queues;
        _queues = hooks.ToDictionary(
            hook => hook.Name, hook => before.GetValueOrDefault(hook.Name) ?? new HookQueue(hook, ledger, hasRivals, logger));
        foreach (var hook in hooks)
        {
            _queues[hook.Name].Use(hook, [.. openAt(hook.Name)]);
        }

        foreach (var removed in before.Values.Except(_queues.Values))
        {
            removed.Abandon();
        }

        foreach (var ofHook in pending.GroupBy(row => row.Hook))
        {
            bool isQueuedAlready = before.ContainsKey(ofHook.Key) && _queues.ContainsKey(ofHook.Key);
            if (!isQueuedAlready)
            {
                Queue(entry, ofHook.Key, [.. ofHook.Select(row => row.ToDelivery())]);
            }
        }
    }

    public void Send(LedgerEntry entry, Routed routed)
    {
        foreach (var hook in routed.Hooks)
        {
            Queue(entry, hook.Name, [new Delivery(routed.Change)]);
        }
    }

    /// <summary>Queues the next part of what an operator has asked to be sent again.</summary>
    public void Resend(LedgerEntry entry)
    {
        // A store that is behind would repeat a request that has been taken already, or miss a change that has to follow it.
        if (!entry.IsUpToDate)
        {
            return;
        }

        foreach (string hook in entry.Store.HooksWithResends())
        {
            bool isBusy = _queues.TryGetValue(hook, out var queue) && queue.Waiting >= ResendsAtOnce;
            if (!isBusy && ChooseResends(entry.Store, hook) is { Length: > 0 } deliveries)
            {
                Queue(entry, hook, deliveries);
            }
        }
    }

    /// <summary>
    /// Lets the hooks empty their queues. After a request to stop they get <see cref="DeliveryGrace"/>, and after a lost lease no time.
    /// Returns whether every delivery arrived.
    /// </summary>
    public async Task<bool> DrainAsync(CancellationToken stop)
    {
        var queues = _queues.Values.ToList();
        queues.ForEach(queue => queue.Complete());

        using var deadline = new CancellationTokenSource(Timeout.InfiniteTimeSpan, ledger.Clock);
        using var onStop = stop.Register(() => deadline.CancelAfter(DeliveryGrace));
        using var onLeaseLost = ledger.LeaseLost.Register(deadline.Cancel);
        using var onDeadline = deadline.Token.Register(() => queues.ForEach(queue => queue.Abandon()));
        await Task.WhenAll(queues.Select(queue => queue.Finished));

        queues.ForEach(queue => queue.Dispose());
        return queues.TrueForAll(queue => queue.Failed == 0 && queue.Waiting == 0);
    }

    /// <summary>Stops every queue at once. What is undelivered stays pending in the store.</summary>
    public void Abandon()
    {
        foreach (var queue in _queues.Values)
        {
            queue.Abandon();
        }
    }

    /// <summary>
    /// For each alarm, the first change that is to be sent again and every later one, so that the receiver is not left with an outdated
    /// state. An alarm is left for later while any change of it is still on its way to the hook.
    /// </summary>
    private static Delivery[] ChooseResends(AlarmStore store, string hook)
    {
        var deliveries = new List<Delivery>();
        var rows = store.DeliveriesOfResentAlarms(hook, ResendsAtOnce);
        foreach (var ofAlarm in rows.GroupBy(row => row.Change.Id))
        {
            if (ofAlarm.All(row => row.State != DeliveryState.Pending))
            {
                var fromFirstRequest = ofAlarm.SkipWhile(row => row.State != DeliveryState.Again);
                deliveries.AddRange(fromFirstRequest.Select(row => new Delivery(row.Change)));
            }
        }

        return [.. deliveries];
    }

    private static void Write(LedgerEntry entry, string hook, Delivery[] deliveries, DeliveryState state, string? error = null) =>
        entry.Write(deliveries.Select(delivery => Statement.Delivery(hook, delivery, state, error)));

    private void Queue(LedgerEntry entry, string hook, Delivery[] deliveries)
    {
        if (!_queues.TryGetValue(hook, out var queue))
        {
            Write(entry, hook, deliveries, DeliveryState.Failed, "the settings have no such hook any more");
        }
        else if (!queue.TryReserve(deliveries, out string? refusal))
        {
            Write(entry, hook, deliveries, DeliveryState.Failed, refusal);
        }
        else
        {
            Write(entry, hook, deliveries, DeliveryState.Pending);
            entry.AfterCommit(() => queue.Add(deliveries));
        }
    }
}
