using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Alarms;

/// <summary>A change, and the hooks that are to be told of it.</summary>
internal sealed record Routed(Alarm Change, IReadOnlyList<Hook> Hooks);

/// <summary>
/// Decides which hook is told of which change. It answers at once, so that a change and all that follows from it can be stored together.
/// </summary>
internal sealed class AlarmPolicy(TimeProvider clock)
{
    private readonly Dictionary<string, OpenAlarm> _open = [];

    // The hooks that were told of the latest network alarms that have cleared. They are also told of revisions.
    private readonly OrderedDictionary<string, HashSet<string>> _toldOfCleared = [];

    // The events that may be about to become part of a network alarm. A hook that groups its messages waits for that to be decided.
    private readonly HashSet<string> _undecided = [];

    public IReadOnlyList<Hook> Hooks { get; set; } = [];

    public bool HasGroupingHook => Hooks.Any(hook => hook.Group > TimeSpan.Zero);

    public IReadOnlyList<Silence> Silences { get; set; } = [];

    /// <summary>The ids of the alarms that an operator has acknowledged.</summary>
    public IReadOnlySet<string> Acknowledged { get; set; } = new HashSet<string>();

    /// <summary>Takes up the latest change of an alarm of an earlier run, with the names of the hooks that were told of it.</summary>
    public void Recall(Alarm latest, IEnumerable<string> told) => Remember(latest, [.. told]);

    /// <summary>The latest change of each open alarm that a hook has been told of.</summary>
    public IEnumerable<Alarm> OpenAt(string hook) => _open.Values.Where(open => open.Told.Contains(hook)).Select(open => open.Latest);

    /// <summary>Chooses the hooks for a change.</summary>
    public Routed Route(Alarm change) => new(change, Assign(change));

    /// <summary>Keeps an event from the hooks that group their messages, until <see cref="Decide"/>.</summary>
    public void Defer(Alarm raised) => _undecided.Add(raised.Id);

    /// <summary>Routes a deferred event to the hooks that have waited for it. Null if it was not deferred.</summary>
    /// <param name="id">The event's id.</param>
    /// <param name="mark">Gives a change the id of its network alarm.</param>
    public Routed? Decide(string id, Func<Alarm, Alarm> mark) =>
        _undecided.Remove(id) && _open.TryGetValue(id, out var open) ? RouteUntold(open with { Latest = mark(open.Latest) }) : null;

    /// <summary>Routes some of the open alarms again, each to the hooks that have not been told of it and now may be.</summary>
    public List<Routed> RouteUntold(Func<Alarm, bool> among)
    {
        var networksFirst = _open.Values.OrderByDescending(open => open.Latest.Kind == AlarmKind.Network).ToList();
        return [.. networksFirst.Where(open => among(open.Latest)).Select(RouteUntold)];
    }

    private Routed RouteUntold(OpenAlarm open) => new(open.Latest, Assign(open.Latest).FindAll(hook => !open.Told.Contains(hook.Name)));

    /// <summary>Chooses the hooks for a change, and notes that they have been told of its alarm.</summary>
    private List<Hook> Assign(Alarm change)
    {
        string id = change.Id;
        _open.Remove(id, out var before);
        var told = before?.Told ?? _toldOfCleared.GetValueOrDefault(id) ?? [];

        // Exactly those hooks that were told of an alarm are told of its end, whatever has been silenced since.
        if (change.State == AlarmState.Cleared)
        {
            Remember(change, told);
            return [.. Hooks.Where(hook => told.Contains(hook.Name))];
        }

        List<Hook> hooks = IsMuted(change) ? [] : [.. Hooks.Where(hook => Wants(hook, change, told))];
        Remember(change, [.. told, .. hooks.Select(hook => hook.Name)]);
        return hooks;
    }

    private void Remember(Alarm latest, HashSet<string> told)
    {
        if (latest.State != AlarmState.Cleared)
        {
            _open[latest.Id] = new OpenAlarm(latest, told);
        }
        else if (latest.Kind == AlarmKind.Network)
        {
            _toldOfCleared[latest.Id] = told;
            if (_toldOfCleared.Count > Associator.Memory)
            {
                _toldOfCleared.RemoveAt(0);
            }
        }
    }

    private bool IsMuted(Alarm change)
    {
        long now = clock.DataTimeNow();
        return Acknowledged.Contains(change.Id) || Silences.Any(silence => silence.Covers(change, now));
    }

    private bool Wants(Hook hook, Alarm change, HashSet<string> told)
    {
        // A hook that groups its messages learns of an earthquake from the network alarm, and not from every channel as well.
        if (hook.Group > TimeSpan.Zero && (_undecided.Contains(change.Id) || IsToldOfNetwork(hook, change)))
        {
            return false;
        }

        return told.Contains(hook.Name) || hook.Filter.Matches(change);
    }

    private bool IsToldOfNetwork(Hook hook, Alarm change) =>
        change.Network is { } id && _open.TryGetValue(id, out var network) && network.Told.Contains(hook.Name);

    /// <summary>An alarm's latest change, and the names of the hooks that have been told of the alarm.</summary>
    private sealed record OpenAlarm(Alarm Latest, HashSet<string> Told);
}
