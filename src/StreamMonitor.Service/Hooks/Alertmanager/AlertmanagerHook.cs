using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Connections;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Hooks.Alertmanager;

/// <summary>
/// Posts alarms as alerts. Alertmanager forgets an alert that is not posted again, and tells nobody of one that is over before its
/// group is due. So open alarms are posted again and again, and the alert of a short alarm is held open.
/// </summary>
internal sealed class AlertmanagerHook(AlertmanagerSettings settings) : Hook(settings.Common)
{
    // An alert that has ended is posted for this many more rounds, in case a post fails or Alertmanager restarts.
    private const int ResolvedRounds = 5;

    // A firing alert lapses after this many rounds without a post, so it outlasts a few failures but not the daemon.
    private const int RoundsToLapse = 4;

    // Asks SendAsync to post all the known alerts again.
    private static readonly Message Reminder = new("", []);

    private readonly Lazy<HttpClient> _client = new(() => HttpAddress.Client(settings.AlertsUrl));

    // By the id of the alarm.
    private readonly ConcurrentDictionary<string, Alert> _alerts = new();

    public override async Task KeepUpAsync(IReadOnlyList<Alarm> open, TimeProvider clock, CancellationToken stop)
    {
        _alerts.Clear();
        foreach (var alarm in open)
        {
            _alerts.TryAdd(alarm.Id, new Alert(alarm, clock.GetUtcNow(), Ends: null));
        }

        using var timer = new PeriodicTimer(settings.Resend, clock);
        do
        {
            ForgetResolved(clock.GetUtcNow());
            if (!_alerts.IsEmpty)
            {
                // A failure is ignored: the next round makes up for it, and a lasting one shows in the next delivery.
                await TryAsync(Reminder, clock, stop);
            }
        }
        while (await timer.WaitForNextTickAsync(stop));
    }

    public override void Dispose()
    {
        if (_client.IsValueCreated)
        {
            _client.Value.Dispose();
        }

        base.Dispose();
    }

    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        // Alerts are timed by the wall clock. Data time may lie years back, and an alert would then be over before it came.
        var now = clock.GetUtcNow();
        if (message == Reminder)
        {
            return await PostAsync(_alerts.Values, now, clock, cancel);
        }

        var latestChanges = Alarm.LatestOfEach(message.Changes);
        var raised = message.Changes.Where(change => change.State == AlarmState.Raised).Select(change => change.Id).ToHashSet();
        var alerts = latestChanges.Select(change => AlertAfter(change, isNew: raised.Contains(change.Id), now)).ToList();

        // Even if this post fails for good, an alarm that is over must not go on being posted as firing.
        Remember(alerts.Where(alert => alert.Ends is not null));
        var failure = await PostAsync(alerts, now, clock, cancel);
        if (failure is null)
        {
            Remember(alerts);
        }

        return failure;
    }

    private Alert AlertAfter(Alarm change, bool isNew, DateTimeOffset now)
    {
        var starts = _alerts.TryGetValue(change.Id, out var known) ? known.Starts : now;
        if (change.State != AlarmState.Cleared)
        {
            return new Alert(change, starts, Ends: null);
        }

        // An alert that has ended must not fire again, and one that is taken back is not held open.
        if (change.IsWithdrawn)
        {
            return new Alert(change, starts, known?.Ends < now ? known.Ends : now);
        }

        if (known?.Ends is not null || (change.IsRevised && known is null && !isNew))
        {
            return new Alert(change, starts, known?.Ends ?? now);
        }

        var heldUntil = starts + settings.Hold;
        return new Alert(change, starts, heldUntil > now ? heldUntil : now);
    }

    private void Remember(IEnumerable<Alert> alerts)
    {
        foreach (var alert in alerts)
        {
            _alerts[alert.Latest.Id] = alert;
        }
    }

    private void ForgetResolved(DateTimeOffset now)
    {
        foreach (var entry in _alerts)
        {
            if (entry.Value.Ends + (ResolvedRounds * settings.Resend) < now)
            {
                _alerts.TryRemove(entry);
            }
        }
    }

    private async Task<Failure?> PostAsync(IEnumerable<Alert> alerts, DateTimeOffset now, TimeProvider clock, CancellationToken cancel)
    {
        var body = new JsonArray([.. alerts.Select(alert => ToJson(alert, now))]);
        using var response = await _client.Value.PostAsJsonAsync(settings.AlertsUrl, body, cancel);
        return Failure.FromResponse(response, clock);
    }

    private static JsonObject Annotations(Alarm latest)
    {
        var annotations = new JsonObject
        {
            ["summary"] = latest.Summary,
            ["state"] = latest.State.Name(),
            ["onset"] = DataTime.Format(latest.Onset, decimals: 6),
            ["model"] = latest.Model ?? "",
            ["probability"] = $"{latest.Probability:0.###}",
        };
        foreach (var (name, value) in NetworkFacts.Of(latest))
        {
            annotations[name] = value;
        }

        return annotations;
    }

    /// <summary>The labels are an alert's identity, so whatever can change is an annotation.</summary>
    private JsonObject ToJson(Alert alert, DateTimeOffset now) => new()
    {
        ["labels"] = new JsonObject
        {
            ["alertname"] = $"StreamMonitor{alert.Latest.Kind}",
            ["kind"] = alert.Latest.Kind.Name(),
            ["stream"] = alert.Latest.Stream,
            ["alarm"] = alert.Latest.Id,
        },
        ["annotations"] = Annotations(alert.Latest),
        ["generatorURL"] = LinkTo(alert.Latest) ?? "",
        ["startsAt"] = alert.Starts,
        ["endsAt"] = alert.Ends ?? now + (RoundsToLapse * settings.Resend),
    };

    /// <summary>An alarm's latest change, and the times of its alert. It has no end while the alarm is open.</summary>
    private sealed record Alert(Alarm Latest, DateTimeOffset Starts, DateTimeOffset? Ends);
}
