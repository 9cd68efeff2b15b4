using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Alarms;

/// <summary>Takes each change through the policy into the store, and from there to the feed and the hooks.</summary>
internal sealed partial class Dispatcher : IAlarmSink, IDisposable
{
    private readonly Ledger _ledger;
    private readonly Associator _associator;
    private readonly AlarmPolicy _policy;
    private readonly Outbox _outbox;
    private readonly AlarmFeed _feed;
    private readonly ILogger _logger;
    private readonly long _startedAt;
    private volatile IReadOnlyList<Hook> _wantedHooks = [];
    private volatile bool _awaitsProgress;

    // The all-clears of the network alarms that an earlier run left open, and whose networks have gone from the settings.
    private List<Alarm> _unfollowed = [];

    /// <summary>Takes up the alarms that an earlier run left open.</summary>
    /// <param name="ledger">One that has not started yet.</param>
    /// <param name="networks">The rules by which events at several stations become a network alarm.</param>
    /// <param name="profiles">Returns the profiles in force, with the stations' metadata.</param>
    /// <param name="feed">Gets each change after the attempt to store it.</param>
    /// <param name="logger">For the hooks' queues and the networks.</param>
    /// <param name="hasRivals">Whether another node may take its place, so that it must check its lease before each delivery.</param>
    public Dispatcher(
        Ledger ledger,
        IReadOnlyList<NetworkRule> networks,
        Func<ProfileSelector> profiles,
        AlarmFeed feed,
        ILogger logger,
        bool hasRivals = false)
    {
        _ledger = ledger;
        _feed = feed;
        _logger = logger;
        _startedAt = ledger.Clock.GetTimestamp();
        _associator = new Associator(networks, profiles);
        _policy = new AlarmPolicy(ledger.Clock);
        _outbox = new Outbox(ledger, hasRivals, logger);
        ledger.EnterBeforeStart(Recall);
        ledger.Tick += ApplyOperatorRequests;
    }

    /// <summary>Whether an event or a network alarm waits for <see cref="Advance"/>. Any thread may ask.</summary>
    public bool AwaitsProgress => _awaitsProgress;

    private TimeSpan Now => _ledger.Clock.GetElapsedTime(_startedAt);

    public List<HookStatus> Status() => _outbox.Status();

    public List<Alarm> OpenAlarms(LedgerEntry entry) => entry.Store.OpenAlarms();

    /// <summary>Takes up the hooks, and the deliveries that the store holds for them.</summary>
    public void Start(LedgerEntry entry, IReadOnlyList<Hook> hooks)
    {
        ReadSilencesAndAcknowledgements(entry.Store);
        _wantedHooks = hooks;
        TakeUpHooks(entry, hooks);
        foreach (var allClear in _unfollowed)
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

        bool waits = _associator.Add(change, Now);
        if (change.State == AlarmState.Cleared)
        {
            Decide(entry, change);
        }
        else if (change.State == AlarmState.Raised && _policy.HasGroupingHook && _associator.IsCrowdedAround(change))
        {
            _policy.Defer(change);
        }

        var routed = _policy.Route(_associator.Marked(change));
        entry.Record(routed.Change);
        entry.AfterCommit(() => _feed.Publish(routed.Change));
        _outbox.Send(entry, routed);
        if (waits)
        {
            entry.Write(UnassociatedRows.Add(change));
            _awaitsProgress = true;
        }
    }

    /// <summary>Associates the events that need wait no longer, and takes the changes of network alarms that follow.</summary>
    /// <param name="entry">It must come after the entries of all changes that the progress covers.</param>
    /// <param name="progress">How far the streams have come.</param>
    /// <param name="isLast">Whether the daemon is stopping, so that nothing waits any longer.</param>
    public void Advance(LedgerEntry entry, Progress progress, bool isLast)
    {
        var outcome = _associator.Advance(progress, new Moment(Now, isLast));
        foreach (var record in outcome.Records)
        {
            Take(entry, record);
        }

        foreach (var change in outcome.Associated)
        {
            entry.Write(UnassociatedRows.Remove(change));
            Decide(entry, change);
        }

        outcome.Unplaced.ForEach(station => LogUnplaced(DisplayText.Escape(station)));
        outcome.Failures.ForEach(failure => LogFailed(failure.Error, DisplayText.Escape(failure.Network)));
        _awaitsProgress = _associator.IsBusy;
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
        var recent = entry.Store.RecentEvents(Associator.Memory);
        var openOrRecent = open.UnionBy(recent, alarm => alarm.Id).OrderBy(alarm => alarm.Onset).ToList();
        var told = entry.Store.Told(Associator.Memory);
        openOrRecent.ForEach(alarm => _policy.Recall(alarm, told[alarm.Id]));

        // The events that were still waiting take their turn again, so the network alarms get the ids that they would have had.
        var waiting = entry.Store.Unassociated();
        var neverAssociated = waiting.Where(change => change.State == AlarmState.Raised).Select(change => change.Id).ToHashSet();
        _unfollowed = _associator.Recall(openOrRecent.FindAll(alarm => !neverAssociated.Contains(alarm.Id)));
        foreach (var change in waiting)
        {
            if (!_associator.Add(change, Now))
            {
                entry.Write(UnassociatedRows.Remove(change));
            }
        }

        _awaitsProgress = _associator.IsBusy;
    }

    private void Decide(LedgerEntry entry, Alarm change)
    {
        if (_policy.Decide(change.Id, _associator.Marked) is { } routed)
        {
            _outbox.Send(entry, routed);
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

    [LoggerMessage(LogLevel.Warning, "Station {Station} has no coordinates, so it counts for coincidence and not for locations")]
    private partial void LogUnplaced(string station);

    [LoggerMessage(LogLevel.Error, "The association of network {Network} failed, and starts afresh")]
    private partial void LogFailed(Exception error, string network);
}
