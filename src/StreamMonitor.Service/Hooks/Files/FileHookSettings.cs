using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Files;

/// <summary>The settings of a hook of the type <c>file</c>.</summary>
internal sealed record FileHookSettings : KindSettings
{
    /// <summary>The file to append to. It and its folder are made if they are missing.</summary>
    public required string Path { get; init; }

    public required HookSettings Common { get; init; }

    public static FileHookSettings Read(SettingsSection section) => new()
    {
        Path = section.FilePath("Path", required: true) ?? "",
        Common = HookSettings.Read(section),
    };
}
