using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Hooks;

/// <summary>The latest network alarms whose all-clear a hook has sent. Any further record of one is a revision.</summary>
internal sealed class AllClears
{
    // Late picks revise recent alarms only, and this is a busy swarm's day.
    private const int MostKept = 10_000;

    private readonly HashSet<string> _ids = [];
    private readonly Queue<string> _oldestFirst = new();

    /// <summary>The ids of those among these alarms whose all-clear has been sent.</summary>
    public HashSet<string> Among(IEnumerable<Alarm> changes) => [.. changes.Where(IsAllClear).Select(each => each.Id).Where(_ids.Contains)];

    public void Note(IEnumerable<Alarm> sent)
    {
        foreach (var change in sent.Where(IsAllClear))
        {
            if (_ids.Add(change.Id))
            {
                _oldestFirst.Enqueue(change.Id);
            }
        }

        while (_oldestFirst.Count > MostKept)
        {
            _ids.Remove(_oldestFirst.Dequeue());
        }
    }

    private static bool IsAllClear(Alarm change) => change is { Kind: AlarmKind.Network, State: AlarmState.Cleared };
}
