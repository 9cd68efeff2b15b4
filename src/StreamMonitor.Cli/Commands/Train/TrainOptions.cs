using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.Train;

internal sealed class TrainOptions(Command command)
{
    public LabelOptions Labels { get; } = new(command);

    public Option<string> Out { get; } = command.Text("--out", "F", "The model set to write.").Required();

    public Option<string> Normal { get; } = command.Text(
        "--normal", "LABEL", "The label of the normal state. The default is one such as 'normal' or 'healthy', or else the first.");

    public Option<bool> Json { get; } = command.Json();
}
