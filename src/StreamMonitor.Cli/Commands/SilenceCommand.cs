using System.CommandLine;
using System.Text.Json.Nodes;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Service;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands;

internal static class SilenceCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "silence", "Keep alarms from the hooks for a time. Example: streammon silence 'XX.PUMP.*' --hours 2 --config site.json");
        var settings = new SettingsOptions(command, SettingsOptions.InsteadOfDefault);
        var pattern = new Argument<string?>("PATTERN")
        {
            Description = "The streams, with * and ?. Without it, the silences in force are listed.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var hours = SharedOptions.Number(
            "--hours", "H", "For how long. The default is 1.", h => h is > 0 and <= 8784, "above 0, and a year at most");
        var kind = SharedOptions.Kinds<string>("Only this kind.");
        var comment = new Option<string>("--comment") { Description = "Why.", HelpName = "TEXT" };
        var end = new Option<string>("--end") { Description = "End this silence now.", HelpName = "ID" };
        var json = SharedOptions.Json();
        command.Add(pattern);
        Array.ForEach<Option>([hours, kind, comment, end, json], command.Add);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(pattern) is ['-', '-', ..] unknown)
            {
                throw new UsageException($"unknown option '{unknown}'");
            }

            using var store = AlarmStore.Open(settings.Database(parsed));
            long now = TimeProvider.System.DataTimeNow();
            if (parsed.GetValue(end) is { } id && !store.EndSilence(id))
            {
                throw new InvalidDataException($"no silence has the id {DisplayText.Quote(id)}");
            }

            if (parsed.GetValue(pattern) is { } streams)
            {
                UsageException.IfRefused(
                    () => store.Silence(streams, parsed.GetValue(kind), parsed.GetValue(hours) ?? 1, parsed.GetValue(comment) ?? "", now));
            }

            List(terminal, store.Silences(now), parsed.GetValue(json));
        });
        return command;
    }

    private static void List(Terminal terminal, IReadOnlyList<Silence> silences, bool json)
    {
        var table = new ResultTable(terminal, json, "Id", "Streams", "Kind", "Expires", "Comment");
        foreach (var (id, streams, kind, expires, comment) in silences)
        {
            string until = DataTime.Format(expires, decimals: 3);
            var line = new JsonObject { ["id"] = id, ["streams"] = streams, ["kind"] = kind, ["expires"] = until, ["comment"] = comment };
            table.Add(line, id, streams, kind ?? "all", until, comment);
        }

        table.Finish();
        terminal.Note($"{silences.Count} silence(s) in force");
    }
}
