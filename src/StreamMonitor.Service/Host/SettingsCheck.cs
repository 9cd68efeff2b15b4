using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Metadata;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Host;

/// <summary>What <c>check</c> found of one part of the settings.</summary>
/// <param name="Part">Its name.</param>
/// <param name="Fault">What is wrong with it, or null.</param>
/// <param name="Loaded">What metadata it gave, in words, or null.</param>
internal sealed record CheckedPart(string Part, string? Fault = null, string? Loaded = null);

/// <summary>For the command <c>check</c>: tries to reach the store, the servers and the hooks that valid settings name.</summary>
internal static class SettingsCheck
{
    /// <summary>Each file of metadata that was loaded, and each part that was tried.</summary>
    /// <param name="settings">Already validated.</param>
    /// <param name="sendTest">Whether to send a test alarm and its all-clear to every hook, whatever its filter.</param>
    /// <param name="clock">For the time limits.</param>
    public static async Task<CheckedPart[]> RunAsync(MonitorSettings settings, bool sendTest, TimeProvider clock)
    {
        List<Task<CheckedPart>> attempts = [TryAsync("store", () => ProbeStore(settings.Database))];
        foreach (var source in settings.Sources)
        {
            attempts.Add(TryAsync($"source {source.Name}", () => source.ProbeAsync(clock)));
        }

        attempts.AddRange(settings.StationQueries.Select(query => FetchAsync(query, clock)));
        if (sendTest)
        {
            foreach (var hook in settings.Hooks)
            {
                attempts.Add(TryAsync($"hook {hook.Name}", () => TestAsync(hook, clock)));
            }
        }

        CheckedPart[] results = [.. MetadataFiles(settings), .. await Task.WhenAll(attempts)];
        if (sendTest && settings.Hooks.Count == 0)
        {
            return [.. results, new CheckedPart("hooks", "there is none to send a test to")];
        }

        return results;
    }

    private static IEnumerable<CheckedPart> MetadataFiles(MonitorSettings settings)
    {
        if (settings.StationsFile is not null)
        {
            yield return new CheckedPart("stations", Loaded: settings.Profiles.Inventory.Describe());
        }

        foreach (var network in settings.Networks.Where(network => network.Velocities != VelocityModel.Usual))
        {
            yield return new CheckedPart($"velocities {network.Name}", Loaded: $"{network.Velocities.Layers.Count} layer(s)");
        }
    }

    private static async Task<CheckedPart> FetchAsync(StationQuery query, TimeProvider clock)
    {
        Inventory? inventory = null;
        var service = new StationService(query, clock);
        var result = await TryAsync($"station service {query.Source}", async () => inventory = await service.FetchAsync(default));
        return result with { Loaded = inventory?.Describe() };
    }

    private static async Task<CheckedPart> TryAsync(string part, Func<Task> attempt)
    {
        try
        {
            await attempt();
            return new CheckedPart(part);
        }
        catch (Exception error)
        {
            return new CheckedPart(part, error.Message);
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
