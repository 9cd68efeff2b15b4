using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Alarms;

/// <summary>Takes each change through the policy into the store, and from there to the feed and the hooks.</summary>
internal sealed class Dispatcher : IAlarmSink, IDisposable
{
    private readonly Ledger _ledger;
    private readonly Coincidence _coincidence;
    private readonly AlarmPolicy _policy;
    private readonly Outbox _outbox;
    private readonly AlarmFeed _feed;
    private volatile IReadOnlyList<Hook> _wantedHooks = [];

    /// <summary>Takes up the alarms that an earlier run left open.</summary>
    /// <param name="ledger">One that has not started yet.</param>
    /// <param name="networks">The rules by which events at several stations become a network alarm.</param>
    /// <param name="feed">Gets each change after the attempt to store it.</param>
    /// <param name="logger">For the hooks' queues.</param>
    /// <param name="hasRivals">Whether another node may take its place, so that it must check its lease before each delivery.</param>
    public Dispatcher(Ledger ledger, IReadOnlyList<NetworkRule> networks, AlarmFeed feed, ILogger logger, bool hasRivals = false)
    {
        _ledger = ledger;
        _feed = feed;
        _coincidence = new Coincidence(networks);
        _policy = new AlarmPolicy(_coincidence, ledger.Clock);
        _outbox = new Outbox(ledger, hasRivals, logger);
        ledger.EnterBeforeStart(Recall);
        ledger.Tick += ApplyOperatorRequests;
    }

    public List<HookStatus> Status() => _outbox.Status();

    public List<Alarm> OpenAlarms(LedgerEntry entry) => entry.Store.OpenAlarms();

    /// <summary>Takes up the hooks, and the deliveries that the store holds for them.</summary>
    public void Start(LedgerEntry entry, IReadOnlyList<Hook> hooks)
    {
        ReadSilencesAndAcknowledgements(entry.Store);
        _wantedHooks = hooks;
        TakeUpHooks(entry, hooks);
        foreach (var allClear in _coincidence.Stranded())
        {
            Take(entry, allClear);
        }

        // A silence may have ended, or a hook been added, while no dispatcher was running.
        SendUntold(entry, among: _ => true);
    }

    /// <summary>Changes the hooks, from any thread. If the store cannot say what is pending, the change waits until it can.</summary>
    public void Use(IReadOnlyList<Hook> hooks)
    {
        _wantedHooks = hooks;
        _ledger.TryEnter(ApplyOperatorRequests);
    }

    public void Take(LedgerEntry entry, Alarm change)
    {
        if (!entry.IsNew(change))
        {
            entry.AfterCommit(() => _feed.PublishRepeat(change));
            return;
        }

        foreach (var routed in _policy.Route(change))
        {
            entry.Record(routed.Change);
            entry.AfterCommit(() => _feed.Publish(routed.Change));
            _outbox.Send(entry, routed);
        }
    }

    public void Take(LedgerEntry entry, IReadOnlyList<Alarm> changes, IReadOnlyList<PackedEvidence> evidence)
    {
        foreach (var change in changes)
        {
            Take(entry, change);
        }

        entry.Write(evidence.SelectMany(Statement.Evidence));
    }

    /// <inheritdoc cref="Outbox.DrainAsync"/>
    public async Task<bool> DrainAsync(CancellationToken stop)
    {
        await _ledger.FlushAsync();
        _ledger.Tick -= ApplyOperatorRequests;
        return await _outbox.DrainAsync(stop);
    }

    /// <summary>Stops the hooks' queues, which are still running if a start has failed before <see cref="DrainAsync"/>.</summary>
    public void Dispose() => _outbox.Abandon();

    private void Recall(LedgerEntry entry)
    {
        var open = entry.Store.OpenAlarms();
        var told = entry.Store.Told();
        var recent = entry.Store.RecentEvents(Coincidence.Memory);

        var openOrRecent = open.UnionBy(recent, alarm => alarm.Id);
        _coincidence.Recall([.. openOrRecent.OrderBy(alarm => alarm.Onset)]);
        foreach (var alarm in open)
        {
            _policy.Recall(alarm, told[alarm.Id]);
        }
    }

    /// <summary>
    /// Acts on changed hooks, silences, acknowledgements and requests to send again. Commands write their requests to the store,
    /// so they need no port, and work while the daemon is down.
    /// </summary>
    private void ApplyOperatorRequests(LedgerEntry entry)
    {
        var wanted = _wantedHooks;
        if (wanted != _policy.Hooks)
        {
            TakeUpHooks(entry, wanted);
        }

        var silencesBefore = _policy.Silences;
        ReadSilencesAndAcknowledgements(entry.Store);
        var ended = silencesBefore.Except(_policy.Silences).ToList();
        if (ended.Count > 0)
        {
            SendUntold(entry, among: open => ended.Exists(silence => silence.AppliesTo(open)));
        }

        _outbox.Resend(entry);
    }

    private void TakeUpHooks(LedgerEntry entry, IReadOnlyList<Hook> hooks)
    {
        _outbox.Use(entry, hooks, _policy.OpenAt);
        _policy.Hooks = hooks;
    }

    /// <summary>Changes neither unless both can be read, because otherwise the end of a silence could go unnoticed.</summary>
    private void ReadSilencesAndAcknowledgements(AlarmStore store)
    {
        var silences = store.Silences(_ledger.Clock.DataTimeNow());
        var acknowledged = store.Acknowledged();
        _policy.Silences = silences;
        _policy.Acknowledged = acknowledged;
    }

    private void SendUntold(LedgerEntry entry, Func<Alarm, bool> among)
    {
        foreach (var routed in _policy.RouteUntold(among))
        {
            _outbox.Send(entry, routed);
        }
    }
}
