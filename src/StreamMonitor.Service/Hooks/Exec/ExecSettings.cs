using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Exec;

/// <summary>The settings of a hook of the type <c>exec</c>.</summary>
internal sealed record ExecSettings : KindSettings
{
    public required HookSettings Common { get; init; }

    /// <summary>A path, or a name to look for on the search path.</summary>
    public required string Program { get; init; }

    public required IReadOnlyList<string> Arguments { get; init; }

    public static ExecSettings Read(SettingsSection section)
    {
        var common = HookSettings.Read(section);
        string[] command = section.List("Command", required: true) ?? [""];
        bool isPath = command[0].Contains('/');
        return new ExecSettings
        {
            Common = common,
            Program = isPath ? section.Resolve("Command", command[0]) : command[0],
            Arguments = command[1..],
        };
    }
}
