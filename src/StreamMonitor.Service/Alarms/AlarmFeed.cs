using System.Reactive.Linq;
using System.Reactive.Subjects;
using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Alarms;

/// <summary>
/// The alarm changes of all streams, one at a time. Subscribers run on the ledger's thread, so they must only queue or log.
/// </summary>
internal sealed class AlarmFeed : IDisposable
{
    private readonly Subject<Alarm> _changes = new();
    private readonly Subject<Alarm> _repeats = new();
    private readonly Lock _publishing = new();

    public IObservable<Alarm> Changes => _changes.AsObservable();

    /// <summary>Changes that an earlier run has stored already, and that were found again in data that was sent again.</summary>
    public IObservable<Alarm> Repeats => _repeats.AsObservable();

    public IObservable<Alarm> All => Changes.Merge(Repeats);

    public void Publish(Alarm change)
    {
        lock (_publishing)
        {
            _changes.OnNext(change);
        }
    }

    public void PublishRepeat(Alarm change) => _repeats.OnNext(change);

    public void Dispose()
    {
        _changes.Dispose();
        _repeats.Dispose();
    }
}
