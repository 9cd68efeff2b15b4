using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.Forecast;

internal sealed class ForecastOptions(Command command)
{
    public SeriesOptions Series { get; } = new(command);

    public ModelOptions Models { get; } =
        new(command, "The model set. A stream takes the model of its own name, if there is one.", required: true);

    public HorizonOptions Horizon { get; } = new(command);

    public FindingsOptions Findings { get; } = new(command);
}
