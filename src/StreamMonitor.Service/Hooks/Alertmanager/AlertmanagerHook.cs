using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Hooks.Alertmanager;

/// <summary>
/// Alertmanager forgets an alert that is not posted again, and tells nobody of one that is over before its group is due.
/// So open alarms are posted again and again, and a short one is held open.
/// </summary>
internal sealed class AlertmanagerHook : Hook
{
    private const int ResolvedRepeats = 5;

    private readonly Lazy<HttpClient> _client;
    private readonly Uri? _url;
    private readonly TimeSpan _resend;
    private readonly TimeSpan _hold;
    private readonly ConcurrentDictionary<string, Alert> _alerts = new();

    public AlertmanagerHook(SettingsSection section)
        : base(section)
    {
        var root = section.Url("Url", required: true);
        _url = root is null
            ? null
            : new UriBuilder(root) { Path = $"{root.AbsolutePath.Split("/api/v2")[0].TrimEnd('/')}/api/v2/alerts" }.Uri;
        _client = new Lazy<HttpClient>(() => HttpAddress.Client(_url!));
        _resend = section.Seconds("ResendSeconds", 0.1, 3600) ?? TimeSpan.FromMinutes(1);

        // Longer than Alertmanager's usual group_wait and group_interval together.
        _hold = section.Seconds("HoldSeconds", 0, 86_400) ?? TimeSpan.FromMinutes(6);
    }

    public override async Task KeepUpAsync(IReadOnlyList<Alarm> open, TimeProvider clock, CancellationToken stop)
    {
        _alerts.Clear();
        foreach (var alarm in open)
        {
            _alerts.TryAdd(alarm.Id, new Alert(alarm, clock.GetUtcNow(), Ends: null));
        }

        using var timer = new PeriodicTimer(_resend, clock);
        do
        {
            foreach (var over in _alerts.Where(each => each.Value.Ends + (ResolvedRepeats * _resend) < clock.GetUtcNow()))
            {
                _alerts.TryRemove(over);
            }

            // A failure is mended by the next round, and shows in the next delivery.
            await (_alerts.IsEmpty ? Task.CompletedTask : TryAsync(new Message("", []), clock, stop));
        }
        while (await timer.WaitForNextTickAsync(stop));
    }

    public override void Dispose()
    {
        (_client.IsValueCreated ? _client.Value : null)?.Dispose();
        base.Dispose();
    }

    /// <summary>A message with no changes stands for all the alerts.</summary>
    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        Alert Changed(Alarm change)
        {
            var starts = _alerts.TryGetValue(change.Id, out var known) ? known.Starts : now;
            return new Alert(change, starts, change.State != AlarmState.Cleared ? null : starts + _hold > now ? starts + _hold : now);
        }

        // The alerts are on Alertmanager's clock: data time may lie years back, and the alert would then be over before it came.
        Alert[] alerts = message.Changes.Count == 0
            ? [.. _alerts.Values]
            : [.. message.Changes.GroupBy(change => change.Id).Select(alarm => Changed(alarm.Last()))];

        // Even if this fails for good, an alarm that is over must not go on being posted as firing.
        Array.ForEach(message.Changes.Count > 0 ? Array.FindAll(alerts, alert => alert.Ends is not null) : [], Keep);
        using var response =
            await _client.Value.PostAsJsonAsync(_url, new JsonArray([.. alerts.Select(alert => ToJson(alert, now))]), cancel);
        Array.ForEach(message.Changes.Count > 0 && response.IsSuccessStatusCode ? alerts : [], Keep);
        return Judge(response, clock);
    }

    private void Keep(Alert alert) => _alerts[alert.Latest.Id] = alert;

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
        ["annotations"] = new JsonObject
        {
            ["summary"] = alert.Latest.Summary,
            ["state"] = alert.Latest.State.Name(),
            ["onset"] = DataTime.Format(alert.Latest.Onset, decimals: 6),
            ["model"] = alert.Latest.Model ?? "",
            ["probability"] = $"{alert.Latest.Probability:0.###}",
        },
        ["generatorURL"] = LinkTo(alert.Latest) ?? "",
        ["startsAt"] = alert.Starts,
        ["endsAt"] = alert.Ends ?? now + (4 * _resend),
    };

    private sealed record Alert(Alarm Latest, DateTimeOffset Starts, DateTimeOffset? Ends);
}
