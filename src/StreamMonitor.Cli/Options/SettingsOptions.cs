using System.CommandLine;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cli.Options;

/// <summary><c>--config</c> and <c>--set</c>.</summary>
/// <param name="command">The command that gets the options.</param>
/// <param name="description">The help of <c>--config</c>.</param>
internal sealed class SettingsOptions(
    Command command, string description = $"The settings file, instead of ./{SettingsOptions.DefaultFile}.")
{
    public const string DefaultFile = "appsettings.json";

    private readonly Option<string> _config = command.Text("--config", "F", description);

    private readonly Option<string[]> _set =
        command.Texts("--set", "KEY=VALUE", "Override a setting, as in Monitor:Profiles:default:AlarmsPerDay=5. May be repeated.");

    /// <summary>The default file, or null if the current directory has none.</summary>
    public static string? FileHere => File.Exists(DefaultFile) ? DefaultFile : null;

    public Database Database(ParseResult parsed) => MonitorSettings.LoadDatabase(parsed.GetValue(_config) ?? FileHere, Overrides(parsed));

    /// <param name="parsed">The command line.</param>
    /// <param name="defaultFile">The file if <c>--config</c> names none.</param>
    /// <param name="forDaemon">Whether there must be sources.</param>
    /// <param name="flags">The keys under Monitor that other flags stand for. Those without a value are left out.</param>
    public MonitorSettings Load(
        ParseResult parsed, string? defaultFile, bool forDaemon, params IEnumerable<(string Key, string? Value)> flags)
    {
        var givenFlags = flags.Where(flag => flag.Value is not null);
        var fromFlags = givenFlags.Select(flag => KeyValuePair.Create($"Monitor:{flag.Key}", flag.Value));
        return MonitorSettings.Load(parsed.GetValue(_config) ?? defaultFile, [.. fromFlags, .. Overrides(parsed)], forDaemon);
    }

    private static KeyValuePair<string, string?> ParseOverride(string text)
    {
        string[] parts = text.Split('=', 2);
        if (parts.Length < 2 || parts[0].Length == 0)
        {
            throw new UsageException("--set takes KEY=VALUE, as in Monitor:Profiles:default:AlarmsPerDay=5");
        }

        return new KeyValuePair<string, string?>(parts[0], parts[1]);
    }

    private IEnumerable<KeyValuePair<string, string?>> Overrides(ParseResult parsed) => (parsed.GetValue(_set) ?? []).Select(ParseOverride);
}
