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
internal sealed class AlarmPolicy(Coincidence coincidence, TimeProvider clock)
{
    private readonly Dictionary<string, OpenAlarm> _open = [];

    public IReadOnlyList<Hook> Hooks { get; set; } = [];

    public IReadOnlyList<Silence> Silences { get; set; } = [];

    /// <summary>The ids of the alarms that an operator has acknowledged.</summary>
    public IReadOnlySet<string> Acknowledged { get; set; } = new HashSet<string>();

    /// <summary>Takes up an alarm that an earlier run left open, with the names of the hooks that were told of it.</summary>
    public void Recall(Alarm open, IEnumerable<string> told) => _open[open.Id] = new OpenAlarm(open, [.. told]);

    /// <summary>The latest change of each open alarm that a hook has been told of.</summary>
    public IEnumerable<Alarm> OpenAt(string hook) => _open.Values.Where(open => open.Told.Contains(hook)).Select(open => open.Latest);

    /// <summary>Returns the change and then the changes of network alarms that it causes, each with its hooks.</summary>
    public IReadOnlyList<Routed> Route(Alarm change)
    {
        var changes = coincidence.Add(change);
        var routed = new Routed[changes.Count];

        // Backwards, because whether a hook is told of an event depends on whether it is told of that event's network alarm.
        for (int i = changes.Count - 1; i >= 0; i--)
        {
            routed[i] = new Routed(changes[i], Assign(changes[i]));
        }

        return routed;
    }

    /// <summary>Routes some of the open alarms again, each to the hooks that have not been told of it and now may be.</summary>
    public List<Routed> RouteUntold(Func<Alarm, bool> among)
    {
        var networksFirst = _open.Values.OrderByDescending(open => open.Latest.Kind == AlarmKind.Network).ToList();
        var routed = new List<Routed>();
        foreach (var open in networksFirst.Where(open => among(open.Latest)))
        {
            var untold = Assign(open.Latest).FindAll(hook => !open.Told.Contains(hook.Name));
            routed.Add(new Routed(open.Latest, untold));
        }

        return routed;
    }

    /// <summary>Chooses the hooks for a change, and notes that they have been told of its alarm.</summary>
    private List<Hook> Assign(Alarm change)
    {
        string id = change.Id;
        _open.Remove(id, out var before);
        var told = before?.Told ?? [];

        // Exactly those hooks that were told of an alarm are told of its end, whatever has been silenced since.
        if (change.State == AlarmState.Cleared)
        {
            return [.. Hooks.Where(hook => told.Contains(hook.Name))];
        }

        List<Hook> hooks = IsMuted(change) ? [] : [.. Hooks.Where(hook => Wants(hook, change, told))];
        _open[id] = new OpenAlarm(change, [.. told, .. hooks.Select(hook => hook.Name)]);
        return hooks;
    }

    private bool IsMuted(Alarm change)
    {
        long now = clock.DataTimeNow();
        return Acknowledged.Contains(change.Id) || Silences.Any(silence => silence.Covers(change, now));
    }

    private bool Wants(Hook hook, Alarm change, HashSet<string> told)
    {
        // A hook that groups its messages learns of an earthquake from the network alarm, and not from every channel as well.
        if (hook.Group > TimeSpan.Zero && IsToldOfNetwork(hook, change))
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
