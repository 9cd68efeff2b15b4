using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors.Events;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks;

/// <summary>
/// The events of one network, and the earthquakes that they make. Those are a function of the events' latest changes alone, in whatever
/// order they came. What one source explains is located, and the other events are grouped by coincidence.
/// </summary>
internal sealed class Association
{
    private readonly Func<ProfileSelector> _profiles;
    private readonly OrderedDictionary<string, StationEvent> _events = [];
    private readonly HashSet<StationEvent> _open = [];
    private readonly List<Reading> _readings = [];
    private readonly Sweep? _located;
    private readonly Sweep _coincident;
    private TimeRange _changed = TimeRange.Empty;

    public Association(NetworkRule rule, Func<ProfileSelector> profiles)
    {
        _profiles = profiles;
        Inventory = profiles().Inventory;
        _coincident = new Sweep(new Coincidence(rule));
        if (Inventory.Sites.Count > 0)
        {
            _located = new Sweep(new Locator(rule, new Geometry(Inventory.Sites, rule.Velocities)));
        }
    }

    public Inventory Inventory { get; }

    /// <summary>In the order in which they came.</summary>
    public IReadOnlyList<StationEvent> Events => _events.Values;

    public IReadOnlyCollection<StationEvent> OpenEvents => _open;

    /// <summary>Takes a change of an event, and returns the event. Nothing follows from it before <see cref="Solve"/>.</summary>
    public StationEvent Add(Alarm change)
    {
        if (!_events.TryGetValue(change.Id, out var known))
        {
            known = new StationEvent(change, Inventory.SiteOf(change.Stream, change.Onset));
            _events.Add(known.Id, known);
            Insert(known.First);
            Update(known, change);
        }
        else if (known.IsOpen && (change.State == AlarmState.Cleared || change.Time >= known.Latest.Time))
        {
            Update(known, change);
        }

        // A change that is outdated is still worth a new solution, because a restart may have cut that short.
        _changed = known.Readings.Aggregate(_changed, (range, reading) => range.Including(reading.Time));
        return known;
    }

    /// <summary>The station of each onset in a range.</summary>
    public IEnumerable<string> StationsIn(TimeRange range) => _readings.In(range).Select(reading => reading.Event.Station);

    /// <summary>Notes that the stream of an open event has been heard up to a time.</summary>
    public void Prolong(StationEvent open, long reached)
    {
        if (reached <= open.LastsUntil)
        {
            return;
        }

        // The end of an event matters only to the onsets that lie beyond it.
        if (_readings[^1].Time > open.LastsUntil)
        {
            _changed = _changed.Including(open.First.Time);
        }

        open.LastsUntil = reached;
    }

    /// <summary>Returns the earthquakes that the changes since the last call have outdated, and those that stand in their place.</summary>
    public (List<Group> Removed, List<Group> Added) Solve()
    {
        if (_changed.IsEmpty)
        {
            return ([], []);
        }

        var (removed, added) = _located?.Redo(_readings, _changed) ?? ([], []);
        MarkExplained(removed, isExplained: false);
        MarkExplained(added, isExplained: true);
        var coincident = _coincident.Redo(_readings, _changed);
        _changed = TimeRange.Empty;
        return ([.. removed, .. coincident.Removed], [.. added, .. coincident.Added.Where(group => group.Picks.Count > 0)]);
    }

    /// <summary>Forgets events, and the earthquakes that they are part of. Returns those earthquakes.</summary>
    public HashSet<Group> Forget(HashSet<StationEvent> events)
    {
        var groups = _coincident.Groups.Concat(_located?.Groups ?? []).ToLookup(group => group.Events.Any(events.Contains));
        var forgotten = groups[true].ToHashSet();
        _coincident.Forget(forgotten.Contains);
        _located?.Forget(forgotten.Contains);

        // Their other events go too, because those could otherwise be found again as a new earthquake.
        var needed = groups[false].SelectMany(group => group.Events);
        events.UnionWith(forgotten.SelectMany(group => group.Events).Except(needed));
        _readings.RemoveAll(reading => events.Contains(reading.Event));
        _open.ExceptWith(events);

        var kept = _events.Where(entry => !events.Contains(entry.Value)).ToList();
        _events.Clear();
        kept.ForEach(entry => _events.Add(entry.Key, entry.Value));
        return forgotten;
    }

    private void Update(StationEvent known, Alarm change)
    {
        known.Latest = change;
        known.LastsUntil = change.Time;
        known.IsFaint = known.Site is not null && EventThreshold.IsFaint(change, _profiles().For(known.Channels[0]).AlarmsPerDay);
        MoveS(known, change.SOnset);
        if (known.IsOpen)
        {
            _open.Add(known);
        }
        else
        {
            _open.Remove(known);
        }
    }

    private void MoveS(StationEvent known, long? sOnset)
    {
        if (known.S?.Time == (sOnset is { } time ? Reading.ToMicrosecond(time) : null))
        {
            return;
        }

        if (known.S is { } before)
        {
            _readings.RemoveAt(_readings.BinarySearch(before, Reading.Order));
            _changed = _changed.Including(before.Time);
            known.S = null;
        }

        if (sOnset is { } now)
        {
            known.S = new Reading(known, now, isS: true);
            Insert(known.S);
        }
    }

    private void Insert(Reading reading) => _readings.Insert(~_readings.BinarySearch(reading, Reading.Order), reading);

    private void MarkExplained(List<Group> groups, bool isExplained)
    {
        foreach (var reading in groups.SelectMany(group => group.Readings).Where(reading => !reading.IsS))
        {
            reading.Event.IsExplained = isExplained;
            _changed = _changed.Including(reading.Time);
        }
    }
}
