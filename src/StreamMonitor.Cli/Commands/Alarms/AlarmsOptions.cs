using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Hooks;

namespace StreamMonitor.Cli.Commands.Alarms;

internal sealed class AlarmsOptions(Command command)
{
    public SettingsOptions Settings { get; } = new(command);

    public Option<string[]> Kinds { get; } = command.AlarmKinds<string[]>("Only this kind. May be repeated.");

    public Option<string[]> Streams { get; } = command.Texts("--stream", "PATTERN", "Only these streams, with * and ?.");

    public Option<string[]> Models { get; } = command.Texts("--model", "NAME", "Only changes that name this model.");

    public Option<double?> LeastProbability { get; } =
        command.Number("--least-probability", "P", "Only changes this probable.", p => p is >= 0 and <= 1, "from 0 to 1");

    public Option<long?> Since { get; } = command.Time("--since", "Only onsets from this time on.");

    public Option<long?> Until { get; } = command.Time("--until", "Only onsets before this time.");

    public Option<bool> Open { get; } = command.Flag("--open", "Only alarms that have not cleared.");

    public Option<bool> Json { get; } = command.Json();

    public Option<string> Format { get; } =
        command.Choice("--format", "json and csv have every change; the others each alarm's latest.", "table", "json", "csv", "quakeml");

    public Option<bool> Undelivered { get; } =
        command.Flag("--undelivered", "List the deliveries that are pending or were given up instead.");

    public Option<string> Resend { get; } = command.Text("--resend", "ID|all", "Send again what was given up of an alarm, or of all.");

    public Option<string> Acknowledge { get; } = command.Text("--acknowledge", "ID", "Send no more of this alarm but its all-clear.");

    public Option<string> Evidence { get; } = command.Text("--evidence", "ID", "Print this alarm's waveform, CUSUM and bispectrum.");

    public Option<string> Label { get; } = command.Text("--label", "ID=NAME", "Give an alarm its true class; ID= takes it away.");

    public Option<string> ExportLabels { get; } =
        command.Text("--export-labels", "FOLDER", "Write the labelled events, or those of another --kind, as a folder for train.");

    public AlarmKind[] ChosenKinds(ParseResult parsed)
    {
        string[] names = parsed.GetValue(Kinds) ?? [];
        return [.. names.Select(name => Enum.Parse<AlarmKind>(name, ignoreCase: true))];
    }

    public AlarmFilter Filter(ParseResult parsed) =>
        new(ChosenKinds(parsed), parsed.GetValue(Streams) ?? [], parsed.GetValue(Models) ?? [], parsed.GetValue(LeastProbability));
}
