using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.CopyStore;

internal sealed class CopyStoreOptions(Command command)
{
    public Argument<string> Directory { get; } =
        command.With(new Argument<string>("DIRECTORY") { Description = "The state directory of a daemon that is stopped." });

    public SettingsOptions Settings { get; } = new(command);
}
