using System.CommandLine;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service;
using StreamMonitor.Service.Exports;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands;

internal static class AlarmsCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("alarms", "List and export the stored alarms. Example: streammon alarms --config site.json --kind event");
        var settings = new SettingsOptions(command, SettingsOptions.InsteadOfDefault);
        var kinds = SharedOptions.Kinds<string[]>("Only this kind. May be repeated.");
        var streams = new Option<string[]>("--stream") { Description = "Only these streams, with * and ?.", HelpName = "PATTERN" };
        var models = new Option<string[]>("--model") { Description = "Only changes that name this model.", HelpName = "NAME" };
        var probability =
            SharedOptions.Number("--least-probability", "P", "Only changes this probable.", p => p is >= 0 and <= 1, "from 0 to 1");
        var since = SharedOptions.Time("--since", "Only onsets from this time on.");
        var until = SharedOptions.Time("--until", "Only onsets before this time.");
        var open = new Option<bool>("--open") { Description = "Only alarms that have not cleared." };
        var json = SharedOptions.Json();
        var format = new Option<string>("--format") { Description = "json and csv have every change; the others each alarm's latest." }
            .AcceptOnlyFromAmong("table", "json", "csv", "quakeml");
        var undelivered = new Option<bool>("--undelivered")
        {
            Description = "List the deliveries that are pending or were given up instead.",
        };
        var resend = new Option<string>("--resend")
        {
            Description = "Send again what was given up of an alarm, or of all.",
            HelpName = "ID|all",
        };
        var acknowledge = new Option<string>("--acknowledge")
        {
            Description = "Send no more of this alarm but its all-clear.",
            HelpName = "ID",
        };
        var evidence = new Option<string>("--evidence")
        {
            Description = "Print this alarm's waveform, CUSUM and bispectrum.",
            HelpName = "ID",
        };
        var label = new Option<string>("--label")
        {
            Description = "Give an alarm its true class; ID= takes it away.",
            HelpName = "ID=NAME",
        };
        var export = new Option<string>("--export-labels")
        {
            Description = "Write the labelled events, or those of another --kind, as a folder for train.",
            HelpName = "FOLDER",
        };
        Array.ForEach<Option>([kinds, streams, models, probability, since, until, open, json, format], command.Add);
        Array.ForEach<Option>([undelivered, resend, acknowledge, evidence, label, export], command.Add);
        command.SetAction(parsed =>
        {
            using var store = AlarmStore.Open(settings.Database(parsed));
            static InvalidDataException Unknown(string id) => new($"no alarm has the id {DisplayText.Quote(id)}");
            if (parsed.GetValue(acknowledge) is { } seen)
            {
                terminal.Note(store.Acknowledge(seen, TimeProvider.System.DataTimeNow()) ? $"acknowledged {seen}" : throw Unknown(seen));
            }
            else if (parsed.GetValue(resend) is { } lost)
            {
                terminal.Note($"{store.Resend(lost == "all" ? null : lost)} deliveries that were given up are queued for the daemon");
            }
            else if (parsed.GetValue(evidence) is { } judged)
            {
                terminal.WriteJson(EvidenceJson.Read(store, judged) ?? throw Unknown(judged));
            }
            else if (parsed.GetValue(label) is { } given)
            {
                string[] parts = given.Split('=', 2) is { Length: 2 } pair ? pair : throw new UsageException("--label takes ID=NAME");
                bool found = UsageException.IfRefused(() => Labels.Set(store, parts[0], parts[1].Length == 0 ? null : parts[1]));
                terminal.Note(found ? $"labelled {parts[0]}" : throw Unknown(parts[0]));
            }
            else if (parsed.GetValue(export) is { } folder)
            {
                ExportLabels(
                    terminal, store, folder, Enum.Parse<AlarmKind>(parsed.GetValue(kinds) is [var kind, ..] ? kind : "event", true));
            }
            else if (parsed.GetValue(undelivered))
            {
                AlarmExport.Undelivered(terminal, store.Undelivered(), parsed.GetValue(json));
            }
            else
            {
                var filter = new AlarmFilter(
                    [.. (parsed.GetValue(kinds) ?? []).Select(kind => Enum.Parse<AlarmKind>(kind, ignoreCase: true))],
                    parsed.GetValue(streams) ?? [],
                    parsed.GetValue(models) ?? [],
                    parsed.GetValue(probability));
                var changes =
                    store.Changes(parsed.GetValue(since) ?? long.MinValue, parsed.GetValue(until) ?? long.MaxValue, parsed.GetValue(open));
                AlarmExport.Write(
                    terminal, parsed.GetValue(json) ? "json" : parsed.GetValue(format), changes.Where(each => filter.Matches(each.Change)));
            }
        });
        return command;
    }

    private static void ExportLabels(Terminal terminal, AlarmStore store, string folder, AlarmKind kind)
    {
        string table = Path.Combine(folder, "labels.csv");
        if (Path.Exists(table))
        {
            throw new IOException($"{table}: it is there already, and is left as it is; name another folder");
        }

        int files = 0;
        Directory.CreateDirectory(folder);
        foreach (var (name, content) in Labels.Export(store, kind))
        {
            OutputFile.Write(Path.Combine(folder, name), file => file.Write(content));
            files++;
        }

        terminal.Note($"wrote {files - 1} labelled {kind.Name()} alarm(s). Next: streammon train {table} --out set.json");
    }
}
