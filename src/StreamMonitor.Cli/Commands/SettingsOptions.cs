using System.CommandLine;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cli.Commands;

/// <summary><c>--config</c> and <c>--set</c>.</summary>
internal sealed class SettingsOptions
{
    public const string DefaultFile = "appsettings.json";
    public const string InsteadOfDefault = $"The settings file, instead of ./{DefaultFile}.";

    private readonly Option<string> _config;
    private readonly Option<string[]> _set = new("--set")
    {
        Description = "Override a setting, as in Monitor:Profiles:default:AlarmsPerDay=5. May be repeated.",
        HelpName = "KEY=VALUE",
    };

    public SettingsOptions(Command command, string description)
    {
        _config = new Option<string>("--config") { Description = description, HelpName = "F" };
        command.Add(_config);
        command.Add(_set);
    }

    /// <summary>Null if there is none here.</summary>
    public static string? FileHere => File.Exists(DefaultFile) ? DefaultFile : null;

    public MonitorSettings LoadOrDefault(ParseResult parsed, bool forDaemon) => Load(parsed, FileHere, forDaemon);

    public Database Database(ParseResult parsed) => MonitorSettings.LoadDatabase(parsed.GetValue(_config) ?? FileHere, Overrides(parsed));

    /// <param name="parsed">The command line.</param>
    /// <param name="defaultFile">The file if <c>--config</c> names none.</param>
    /// <param name="forDaemon">Whether there must be sources.</param>
    /// <param name="flags">The keys under Monitor that other flags stand for.</param>
    public MonitorSettings Load(
        ParseResult parsed, string? defaultFile, bool forDaemon, params IEnumerable<(string Key, string? Value)> flags)
    {
        var given =
            flags.Where(flag => flag.Value is not null).Select(flag => KeyValuePair.Create($"Monitor:{flag.Key}", flag.Value));
        return MonitorSettings.Load(parsed.GetValue(_config) ?? defaultFile, [.. given, .. Overrides(parsed)], forDaemon);
    }

    private IEnumerable<KeyValuePair<string, string?>> Overrides(ParseResult parsed) =>
        (parsed.GetValue(_set) ?? []).Select(text => text.Split('=', 2) is [{ Length: > 0 } key, var value]
            ? KeyValuePair.Create(key, (string?)value)
            : throw new UsageException("--set takes KEY=VALUE, as in Monitor:Profiles:default:AlarmsPerDay=5"));
}
