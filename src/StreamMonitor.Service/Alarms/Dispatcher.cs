using System.Reactive.Linq;
using System.Reactive.Subjects;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Alarms;

/// <summary>
/// Takes each change through the policy into the store, and from there to the log and the hooks. It works inside the ledger's entries.
/// </summary>
internal sealed class Dispatcher : IAlarmSink, IDisposable
{
    /// <summary>How long the hooks get to empty their queues after a request to stop.</summary>
    public static readonly TimeSpan DeliveryGrace = TimeSpan.FromSeconds(5);

    // A backlog that is sent again must neither overflow a hook's queue nor hold up new alarms for long.
    private const int RepeatsAtOnce = 500;

    private readonly Ledger _ledger;
    private readonly Coincidence _coincidence;
    private readonly AlarmPolicy _policy;
    private readonly AlarmFeed _feed;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly Subject<Alarm> _fresh = new();
    private volatile Dictionary<string, HookQueue> _queues = [];
    private volatile IReadOnlyList<Hook> _wantedHooks = [];

    public Dispatcher(Ledger ledger, IReadOnlyList<NetworkRule> networks, AlarmFeed feed, ILogger logger)
    {
        (_ledger, _feed, _clock, _logger) = (ledger, feed, ledger.Clock, logger);
        _coincidence = new Coincidence(networks);
        var (open, told) = (ledger.Store.Open(), ledger.Store.Told());
        _coincidence.Recall(
            [.. open.UnionBy(ledger.Store.RecentEvents(Coincidence.Memory), alarm => alarm.Id).OrderBy(alarm => alarm.Onset)]);
        _policy = new AlarmPolicy(_coincidence, _clock);
        open.ForEach(alarm => _policy.Recall(alarm, told[alarm.Id]));
        _policy.Route(_fresh).Subscribe(Store);
        ledger.Ticks.Subscribe(HeedOperator);
    }

    /// <summary>Whether another may take its place, so that it must ask the store before each delivery.</summary>
    public bool HasRivals { get; init; }

    public List<HookStatus> Status() => [.. _queues.Values.Select(q => new HookStatus(q.Name, q.Fault, q.Waiting, q.Sent, q.Failed))];

    public List<Alarm> Open() => _ledger.Store.Open();

    /// <summary>Before the ledger runs: takes up the hooks, and the deliveries that the store holds for them.</summary>
    public void Start(IReadOnlyList<Hook> hooks)
    {
        (_policy.Silences, _policy.Acknowledged) = (_ledger.Store.Silences(_clock.DataTimeNow()), _ledger.Store.Acknowledged());
        TakeUp(_wantedHooks = hooks);
        _coincidence.Stranded().ForEach(Take);

        // A silence may have ended, or a hook been added, while nobody was dispatching.
        _policy.Untold(_ => true).ForEach(Send);
    }

    /// <summary>From any thread. If the store cannot say what is pending, the change waits until it can.</summary>
    public void Use(IReadOnlyList<Hook> hooks)
    {
        _wantedHooks = hooks;
        _ledger.TryEnter(() => HeedOperator(_clock.DataTimeNow()));
    }

    public void Take(Alarm change)
    {
        if (_ledger.IsNew(change))
        {
            _fresh.OnNext(change);
        }
        else
        {
            _ledger.AfterCommit(() => _feed.Repeats.OnNext(change));
        }
    }

    public void Take(IReadOnlyList<Alarm> changes, IReadOnlyList<PackedEvidence> evidence)
    {
        changes.ToList().ForEach(Take);
        _ledger.Write(evidence.SelectMany(Statement.Evidence));
    }

    /// <summary>Lets the hooks empty their queues, for a short while only once it is told to stop. Returns whether they all did.</summary>
    public async Task<bool> DrainAsync(CancellationToken stop)
    {
        await _ledger.WriteAsync([]);
        _ledger.Ticks.OnCompleted();
        var queues = _queues.Values.ToList();
        queues.ForEach(queue => queue.Complete());
        using var overdue = new CancellationTokenSource(Timeout.InfiniteTimeSpan, _clock);
        using CancellationTokenRegistration grace = stop.Register(() => overdue.CancelAfter(DeliveryGrace)),
            deposed = _ledger.LeaseLost.Register(overdue.Cancel),
            abandoning = overdue.Token.Register(() => queues.ForEach(queue => queue.Abandon()));
        await Task.WhenAll(queues.Select(queue => queue.Finished));
        queues.ForEach(queue => queue.Dispose());
        return queues.TrueForAll(queue => queue is { Failed: 0, Waiting: 0 });
    }

    /// <summary>Stops the hooks' queues, which are still running if a start has failed before <see cref="DrainAsync"/>.</summary>
    public void Dispose()
    {
        foreach (var queue in _queues.Values)
        {
            queue.Abandon();
        }

        _fresh.Dispose();
    }

    /// <summary>The deliveries of a hook that has gone are given up.</summary>
    private void TakeUp(IReadOnlyList<Hook> hooks)
    {
        var (before, waiting) = (_queues, _ledger.Store.Undelivered("pending"));
        _policy.Hooks = hooks;
        _queues = hooks.ToDictionary(
            hook => hook.Name, hook => before.GetValueOrDefault(hook.Name) ?? new HookQueue(hook, _ledger, HasRivals, _logger));
        foreach (var hook in hooks)
        {
            _queues[hook.Name].Use(hook, [.. _policy.OpenAt(hook.Name)]);
        }

        before.Values.Except(_queues.Values).ToList().ForEach(queue => queue.Abandon());
        Queue([.. waiting.Where(each => !before.ContainsKey(each.Hook) || !_queues.ContainsKey(each.Hook))]);
    }

    private void Store(Routed routed)
    {
        _ledger.Record(routed.Change);
        _ledger.AfterCommit(() => _feed.Input.OnNext(routed.Change));
        Send(routed);
    }

    private void Send(Routed routed) =>
        Queue([.. routed.Hooks.Select(hook => new Undelivered(routed.Change, hook.Name, "pending", null, 0, 0, null))]);

    private void Queue(IReadOnlyList<Undelivered> deliveries)
    {
        foreach (var ofHook in deliveries.GroupBy(each => each.Hook))
        {
            Delivery[] items = [.. ofHook.Select(each => new Delivery(each.Change, each.Message, each.Attempts, each.Due))];
            string? refusal = !_queues.TryGetValue(ofHook.Key, out var queue)
                ? "the settings have no such hook any more"
                : queue.Refusal(items);
            _ledger.Write(items.Select(item => Statement.Delivery(ofHook.Key, item, refusal is null ? "pending" : "failed", refusal)));
            if (queue is not null && refusal is null)
            {
                _ledger.AfterCommit(() => queue.Add(items));
            }
        }
    }

    /// <summary>Commands write their requests to the store, so they need no port, and work while the daemon is down.</summary>
    private void HeedOperator(long now)
    {
        if (_wantedHooks is var wanted && wanted != _policy.Hooks)
        {
            TakeUp(wanted);
        }

        var before = _policy.Silences;
        (_policy.Silences, _policy.Acknowledged) = (_ledger.Store.Silences(now), _ledger.Store.Acknowledged());
        if (before.Except(_policy.Silences).ToList() is [_, ..] ended)
        {
            _policy.Untold(open => ended.Exists(silence => silence.Covers(open, long.MinValue))).ForEach(Send);
        }

        // A store that is behind would repeat a request already taken, or miss a change that has to follow it.
        foreach (string hook in _ledger.IsUpToDate ? _ledger.Store.HooksWithRepeats() : [])
        {
            Queue(_queues.GetValueOrDefault(hook)?.Waiting >= RepeatsAtOnce ? [] : [.. _ledger.Store.Repeats(hook, RepeatsAtOnce)]);
        }
    }
}
