using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Host;

/// <summary>For the command <c>check</c>: tries to reach the store, the sources and the hooks that valid settings name.</summary>
internal static class SettingsCheck
{
    /// <summary>Each part that was tried, and what is wrong with it or null.</summary>
    /// <param name="settings">Already validated.</param>
    /// <param name="sendTest">Whether to send a test alarm and its all-clear to every hook, whatever its filter.</param>
    /// <param name="clock">For the time limits.</param>
    public static async Task<(string Part, string? Fault)[]> RunAsync(MonitorSettings settings, bool sendTest, TimeProvider clock)
    {
        List<Task<(string Part, string? Fault)>> attempts = [TryAsync("store", () => ProbeStore(settings.Database))];
        foreach (var source in settings.Sources)
        {
            attempts.Add(TryAsync($"source {source.Name}", () => source.ProbeAsync(clock)));
        }

        if (sendTest)
        {
            foreach (var hook in settings.Hooks)
            {
                attempts.Add(TryAsync($"hook {hook.Name}", () => TestAsync(hook, clock)));
            }
        }

        var results = await Task.WhenAll(attempts);
        if (sendTest && settings.Hooks.Count == 0)
        {
            return [.. results, ("hooks", "there is none to send a test to")];
        }

        return results;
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

    /// <summary>Creates no store, because the daemon may run as another user, who could then not write to it.</summary>
    private static Task ProbeStore(Database database)
    {
        if (database.Absence is null)
        {
            using var connection = database.IsServer ? database.Connect() : database.Open();
        }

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
        Alarm[] changes = [raised, raised with { State = AlarmState.Cleared }];
        using (hook)
        {
            foreach (var change in changes)
            {
                var message = new Message(change.ChangeId(), [change]);
                var failure = await hook.TryAsync(message, clock, CancellationToken.None);
                if (failure is not null)
                {
                    throw new IOException(failure.Cause);
                }
            }
        }
    }
}
