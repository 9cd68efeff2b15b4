using System.Reactive;
using System.Reactive.Linq;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Alarms;

/// <summary>A change, and the hooks that are to be told of it.</summary>
internal sealed record Routed(Alarm Change, IReadOnlyList<Hook> Hooks);

/// <summary>
/// Decides who is told what. Its operators answer at once, so that a change and all that follows from it can be stored together.
/// </summary>
internal sealed class AlarmPolicy(Coincidence coincidence, TimeProvider clock)
{
    private readonly Dictionary<string, (Alarm Latest, HashSet<string> Told)> _open = [];

    public IReadOnlyList<Hook> Hooks { get; set; } = [];

    public IReadOnlyList<Silence> Silences { get; set; } = [];

    public IReadOnlySet<string> Acknowledged { get; set; } = new HashSet<string>();

    /// <summary>
    /// Gathers what comes within a time of the first into one list. While that time is zero, each is a list of its own at once.
    /// </summary>
    public static IObservable<IList<T>> Grouped<T>(IObservable<T> items, Func<TimeSpan> wait, TimeProvider clock)
    {
        // Without it, an item that comes just as the timer closes its group is lost.
        var gate = new object();
        return items.Synchronize(gate)
            .GroupByUntil(
                _ => wait(), group => group.Key > TimeSpan.Zero ? After(group.Key, clock).Synchronize(gate) : Observable.Never<Unit>())
            .SelectMany(group => group.Key > TimeSpan.Zero ? group.ToList() : group.Select(item => (IList<T>)[item]));
    }

    public void Recall(Alarm open, IEnumerable<string> told) => _open[open.Id] = (open, [.. told]);

    public IEnumerable<Alarm> OpenAt(string hook) => _open.Values.Where(each => each.Told.Contains(hook)).Select(each => each.Latest);

    /// <summary>Who hears of a network alarm is settled before who hears of the event that caused it, though it is told after.</summary>
    public IObservable<Routed> Route(IObservable<Alarm> changes) =>
        changes.SelectMany(change => coincidence.Add(change).Reverse().Select(each => new Routed(each, Recipients(each))).Reverse());

    /// <summary>Those of the open alarms that were kept from a hook, and that it may now hear of.</summary>
    public List<Routed> Untold(Func<Alarm, bool> among) =>
    [
        .. from open in _open.Values.OrderByDescending(each => each.Latest.Kind == AlarmKind.Network).ToList()
           where among(open.Latest)
           let untold = Hooks.Where(hook => !open.Told.Contains(hook.Name)).ToList()
           select new Routed(open.Latest, [.. Recipients(open.Latest).Intersect(untold)]),
    ];

    private static IObservable<Unit> After(TimeSpan wait, TimeProvider clock) =>
        Observable.Create<Unit>(observer => clock.CreateTimer(_ => observer.OnNext(default), null, wait, Timeout.InfiniteTimeSpan));

    /// <summary>Whoever heard of an alarm hears of its end. Nobody hears of the end of an alarm that they never heard of.</summary>
    private List<Hook> Recipients(Alarm change)
    {
        string id = change.Id;
        var told = _open.Remove(id, out var before) ? before.Told : [];
        bool isOver = change.State == AlarmState.Cleared;
        bool isMuted = Acknowledged.Contains(id) || Silences.Any(silence => silence.Covers(change, clock.DataTimeNow()));

        // A hook that groups hears of an earthquake from its network alarm, if it hears of that, and not from every channel.
        bool LeavesToNetwork(Hook hook) =>
            hook.Group > TimeSpan.Zero && _open.TryGetValue(change.Network ?? "", out var network) && network.Told.Contains(hook.Name);
        List<Hook> hooks = [.. Hooks.Where(hook => isOver
            ? told.Contains(hook.Name)
            : !isMuted && !LeavesToNetwork(hook) && (told.Contains(hook.Name) || hook.Filter.Matches(change)))];
        if (!isOver)
        {
            _open[id] = (change, [.. told, .. hooks.Select(hook => hook.Name)]);
        }

        return hooks;
    }
}
