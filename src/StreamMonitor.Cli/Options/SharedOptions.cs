using System.CommandLine;
using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Cli.Options;

/// <summary>Adds an option that several commands have under the same name, and returns it.</summary>
internal static class SharedOptions
{
    public static Option<bool> Json(this Command command) =>
        command.Flag("--json", "Write JSON Lines to standard output, and nothing else.");

    public static Option<string> Models(this Command command, string description) => command.Text("--models", "F", description);

    /// <summary>A kind of alarm. <typeparamref name="T"/> is a string, or an array of them if the option may be repeated.</summary>
    public static Option<T> AlarmKinds<T>(this Command command, string description)
    {
        string[] names = [.. Enum.GetValues<AlarmKind>().Select(kind => kind.Name())];
        return command.With(new Option<T>("--kind") { Description = description }.AcceptOnlyFromAmong(names));
    }

    public static Option<string[]> Streams(this Command command) => command.Texts(
        "--streams", "PATTERN", "NET.STA.LOC.CHA, with * and ?, as in GE.*.*.BHZ. May be repeated, or be a list with commas.");

    public static Option<double?> Rate(this Command command, string description) =>
        command.Number("--rate", "HZ", description, value => value is >= 1e-9 and <= 1e8, "a rate from 1e-9 to 1e8 Hz");
}
