using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.Silence;

internal sealed class SilenceOptions(Command command)
{
    public const int DefaultHours = 1;

    private const int HoursInALeapYear = 366 * 24;

    public SettingsOptions Settings { get; } = new(command);

    public Argument<string?> Pattern { get; } = command.With(new Argument<string?>("PATTERN")
    {
        Description = "The streams, with * and ?. Without it, the silences in force are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    });

    public Option<double?> Hours { get; } = command.Number(
        "--hours",
        "H",
        $"For how long. The default is {DefaultHours}.",
        hours => hours is > 0 and <= HoursInALeapYear,
        "above 0, and a year at most");

    public Option<string> Kind { get; } = command.AlarmKinds<string>("Only this kind.");

    public Option<string> Comment { get; } = command.Text("--comment", "TEXT", "Why.");

    public Option<string> End { get; } = command.Text("--end", "ID", "End this silence now.");

    public Option<bool> Json { get; } = command.Json();
}
