using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks;

/// <summary>The settings that every kind of hook has.</summary>
internal sealed record HookSettings
{
    // With waits that double up to five minutes, this many retries take about a day.
    private const int DefaultRetries = 300;

    /// <summary>The name of its entry in <c>Monitor:Hooks</c>.</summary>
    public required string Name { get; init; }

    public required AlarmFilter Filter { get; init; }

    /// <summary>How long to gather changes into one message. Zero sends each at once.</summary>
    public required TimeSpan Group { get; init; }

    /// <summary>The time limit of one attempt.</summary>
    public required TimeSpan Timeout { get; init; }

    /// <summary>How many attempts may follow the first.</summary>
    public required int Retries { get; init; }

    /// <summary>The wait before the first retry. It doubles each time, up to five minutes.</summary>
    public required TimeSpan FirstWait { get; init; }

    public static HookSettings Read(SettingsSection section) => new()
    {
        Name = section.Name,
        Filter = ReadFilter(section),
        Group = section.Seconds("GroupSeconds", 0, 3600) ?? TimeSpan.Zero,
        Timeout = section.Seconds("TimeoutSeconds", 0.1, 600) ?? TimeSpan.FromSeconds(15),
        Retries = section.Integer("Retries", 0, 100_000) ?? DefaultRetries,
        FirstWait = section.Seconds("RetrySeconds", 0.001, 300) ?? TimeSpan.FromSeconds(1),
    };

    private static AlarmFilter ReadFilter(SettingsSection section) => new(
        section.Choices("Kinds", Enum.GetValues<AlarmKind>(), kind => kind.Name()) ?? [],
        section.List("Streams") ?? [],
        section.List("Models") ?? [],
        section.Number("LeastProbability", 0, 1));
}
