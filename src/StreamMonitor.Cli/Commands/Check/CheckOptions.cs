using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.Check;

internal sealed class CheckOptions(Command command)
{
    public SettingsOptions Settings { get; } = new(command);

    public Option<bool> SendTest { get; } = command.Flag("--send-test", "Also send a test alarm and its all-clear to every hook.");

    public Option<bool> Schema { get; } = command.Flag("--schema", "Print the JSON Schema of the settings instead.");

    public Option<bool> Json { get; } = command.Json();
}
