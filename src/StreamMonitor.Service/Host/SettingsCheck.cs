using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Host;

/// <summary>Tries what settings that are sound in themselves point at.</summary>
internal static class SettingsCheck
{
    /// <summary>Each part that was tried, and what is wrong with it or null.</summary>
    /// <param name="settings">Already validated.</param>
    /// <param name="sendTest">Whether to send a test alarm and its all-clear to every hook, whatever its filter.</param>
    /// <param name="clock">For the time limits.</param>
    public static async Task<(string Part, string? Fault)[]> RunAsync(MonitorSettings settings, bool sendTest, TimeProvider clock)
    {
        var sources = settings.Sources.Select(source => TryAsync($"source {source.Name}", () => source.ProbeAsync(clock)));
        var hooks = settings.Hooks.Where(_ => sendTest).Select(hook => TryAsync($"hook {hook.Name}", () => TestAsync(hook, clock)));
        var results = await Task.WhenAll([TryAsync("store", () => ProbeStore(settings.Database)), .. sources, .. hooks]);
        return sendTest && !settings.Hooks.Any() ? [.. results, ("hooks", "there is none to send a test to")] : results;
    }

    private static async Task<(string Part, string? Fault)> TryAsync(string part, Func<Task> attempt)
    {
        try
        {
            await attempt();
            return (part, null);
        }
        catch (Exception error)
        {
            return (part, error.Message);
        }
    }

    /// <summary>It makes nothing, because the daemon may run as another user.</summary>
    private static Task ProbeStore(Database database)
    {
        (database.Absence is not null ? null : database.IsServer ? database.Connect() : database.Open())?.Dispose();
        return Task.CompletedTask;
    }

    private static async Task TestAsync(Hook hook, TimeProvider clock)
    {
        long now = clock.DataTimeNow();
        var raised = new Alarm
        {
            Kind = AlarmKind.Quality,
            State = AlarmState.Raised,
            Stream = "streammon-test",
            Onset = now,
            Time = now,
            Statistic = 0,
            Threshold = 0,
            Summary = "This is a test of the hook, and no alarm.",
        };
        using (hook)
        {
            foreach (var change in (Alarm[])[raised, raised with { State = AlarmState.Cleared }])
            {
                if (await hook.TryAsync(new Message(change.ChangeId(), [change]), clock, default) is { } failure)
                {
                    throw new IOException(failure.Cause);
                }
            }
        }
    }
}
