using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.Inspect;

internal sealed class InspectOptions(Command command)
{
    public RecordingOptions Recordings { get; } = new(command);

    public Option<bool> Json { get; } = command.Json();
}
