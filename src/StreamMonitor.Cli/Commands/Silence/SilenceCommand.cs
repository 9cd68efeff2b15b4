using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Service;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Silence;

internal static class SilenceCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "silence", "Keep alarms from the hooks for a time. Example: streammon silence 'XX.PUMP.*' --hours 2 --config site.json");
        var options = new SilenceOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, SilenceOptions options, Terminal terminal)
    {
        // The parser takes any word that it does not know for the pattern.
        string? pattern = parsed.GetValue(options.Pattern);
        if (pattern is ['-', '-', ..])
        {
            throw new UsageException($"unknown option '{pattern}'");
        }

        using var store = AlarmStore.Open(options.Settings.Database(parsed));
        long now = TimeProvider.System.DataTimeNow();
        if (parsed.GetValue(options.End) is { } id)
        {
            bool found = store.EndSilence(id);
            if (!found)
            {
                throw new InvalidDataException($"no silence has the id {DisplayText.Quote(id)}");
            }
        }

        if (pattern is not null)
        {
            double hours = parsed.GetValue(options.Hours) ?? SilenceOptions.DefaultHours;
            string comment = parsed.GetValue(options.Comment) ?? "";
            string? kind = parsed.GetValue(options.Kind);
            UsageException.IfRefused(() => SilenceRules.Begin(store, pattern, kind, hours, comment, now));
        }

        SilenceReport.Print(terminal, store, now, parsed.GetValue(options.Json));
    }
}
