using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service;
using StreamMonitor.Service.Exports;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Alarms;

internal static class AlarmsCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("alarms", "List and export the stored alarms. Example: streammon alarms --config site.json --kind event");
        var options = new AlarmsOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, AlarmsOptions options, Terminal terminal)
    {
        using var store = AlarmStore.Open(options.Settings.Database(parsed));
        if (parsed.GetValue(options.Acknowledge) is { } toAcknowledge)
        {
            Acknowledge(store, toAcknowledge, terminal);
        }
        else if (parsed.GetValue(options.Resend) is { } toResend)
        {
            int queued = store.Resend(toResend == "all" ? null : toResend);
            terminal.Note($"{queued} deliveries that were given up are queued for the daemon");
        }
        else if (parsed.GetValue(options.Evidence) is { } toShow)
        {
            var evidence = EvidenceJson.Read(store, toShow) ?? throw UnknownAlarm(toShow);
            terminal.WriteJson(evidence);
        }
        else if (parsed.GetValue(options.Label) is { } idAndLabel)
        {
            Label(store, idAndLabel, terminal);
        }
        else if (parsed.GetValue(options.ExportLabels) is { } folder)
        {
            var kind = options.ChosenKinds(parsed).FirstOrDefault(AlarmKind.Event);
            ExportLabels(store, folder, kind, terminal);
        }
        else if (parsed.GetValue(options.Undelivered))
        {
            AlarmsReport.PrintUndelivered(terminal, store.Undelivered(), parsed.GetValue(options.Json));
        }
        else
        {
            List(store, parsed, options, terminal);
        }
    }

    private static void List(AlarmStore store, ParseResult parsed, AlarmsOptions options, Terminal terminal)
    {
        var filter = options.Filter(parsed);
        long since = parsed.GetValue(options.Since) ?? long.MinValue;
        long until = parsed.GetValue(options.Until) ?? long.MaxValue;
        var changes = store.Changes(since, until, parsed.GetValue(options.Open));
        string? format = parsed.GetValue(options.Json) ? "json" : parsed.GetValue(options.Format);
        AlarmsReport.PrintChanges(terminal, format, changes.Where(stored => filter.Matches(stored.Change)));
    }

    private static void Acknowledge(AlarmStore store, string id, Terminal terminal)
    {
        if (!store.Acknowledge(id, TimeProvider.System.DataTimeNow()))
        {
            throw UnknownAlarm(id);
        }

        terminal.Note($"acknowledged {id}");
    }

    private static void Label(AlarmStore store, string idAndLabel, Terminal terminal)
    {
        string[] parts = idAndLabel.Split('=', 2);
        if (parts.Length < 2)
        {
            throw new UsageException("--label takes ID=NAME");
        }

        string id = parts[0];
        string? label = parts[1].Length == 0 ? null : parts[1];
        bool found = UsageException.IfRefused(() => Labels.Set(store, id, label));
        if (!found)
        {
            throw UnknownAlarm(id);
        }

        terminal.Note($"labelled {id}");
    }

    private static void ExportLabels(AlarmStore store, string folder, AlarmKind kind, Terminal terminal)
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

        // One file is the table, and each of the others is an alarm's recording.
        terminal.Note($"wrote {files - 1} labelled {kind.Name()} alarm(s). Next: streammon train {table} --out set.json");
    }

    private static InvalidDataException UnknownAlarm(string id) => new($"no alarm has the id {DisplayText.Quote(id)}");
}
