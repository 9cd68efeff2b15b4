using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cli.Commands.States;

/// <summary>The options that <c>states</c> shares with all its subcommands.</summary>
internal sealed class StatesOptions
{
    private readonly SettingsOptions _settings;

    public StatesOptions(Command command)
    {
        _settings = new SettingsOptions(command);
        Json = command.Json();
        foreach (var option in command.Options)
        {
            option.Recursive = true;
        }
    }

    public Option<bool> Json { get; }

    public AlarmStore OpenStore(ParseResult parsed) => AlarmStore.Open(_settings.Database(parsed));
}
