using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.Replay;

internal sealed class ReplayOptions(Command command)
{
    public RecordingOptions Recordings { get; } = new(command, needsPaths: false);

    public SettingsOptions Settings { get; } = new(command, "Take the profiles from this settings file.");

    public FdsnOptions Fdsn { get; } = new(command);

    public Option<string> Models { get; } = command.Models("A model set for every stream, for regime alarms or the classes of events.");

    public Option<string> Stations { get; } = command.Text(
        "--stations", "F", "The stations' coordinates and responses, as StationXML, FDSN station text or CSV, to locate earthquakes.");

    public Option<bool> Each { get; } = command.Flag("--each", "Treat every file on its own, instead of joining the files of a stream.");

    public Option<string> SaveStates { get; } = command.Text(
        "--save-states", "F", "Write the learnt states as a model set. With several streams, each one's id is put into the file's name.");

    public Option<bool> Json { get; } = command.Json();
}
