using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.States;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cli.Commands.States;

/// <summary>The command itself lists states. Its subcommands are those of this file and those of <see cref="EditCommands"/>.</summary>
internal static class StatesCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "states",
            "List the states that streams have learnt, or edit or export them. Example: streammon states XX.PUMP..HNZ --config site.json");
        var options = new StatesOptions(command);

        // The help of every subcommand would show this argument too, so it is hidden, and "list" documents it.
        MakeLister(command, options, terminal).Hidden = true;
        var list = new Command("list", "List the states. The word 'list' may be left out.");
        MakeLister(list, options, terminal);
        command.Add(list);

        foreach (var edit in new EditCommands(options, terminal).All())
        {
            command.Add(edit);
        }

        command.Add(Edits(options, terminal));
        command.Add(Export(options, terminal));
        return command;
    }

    private static Argument<string?> MakeLister(Command command, StatesOptions options, Terminal terminal)
    {
        var stream = command.OptionalWord("STREAM", "One stream, whose states' spectra are then shown too. The default is all.");
        command.SetAction(parsed =>
        {
            string? id = parsed.GetValue(stream);
            using var store = options.OpenStore(parsed);
            var report = new StatesReport(terminal, parsed.GetValue(options.Json));
            if (id is null)
            {
                report.PrintAll(store.States(stream: null).Select(KnownStates.Of));
            }
            else
            {
                report.PrintOne(KnownStates.Read(store, id));
            }

            report.NoteWaiting(store.Edits(id));
        });
        return stream;
    }

    private static Command Edits(StatesOptions options, Terminal terminal)
    {
        var command = new Command("edits", "List the recent edits, and whether each was applied, was refused or is waiting.");
        var stream = command.OptionalWord("STREAM", "One stream. The default is all.");
        command.SetAction(parsed =>
        {
            using var store = options.OpenStore(parsed);
            var report = new StatesReport(terminal, parsed.GetValue(options.Json));
            report.PrintEdits(store.Edits(parsed.GetValue(stream)));
        });
        return command;
    }

    private static Command Export(StatesOptions options, Terminal terminal)
    {
        var command = new Command("export", "Write a stream's states as a model set.");
        var stream = command.Stream();
        var output = command.Text("--out", "F", "The file, or - for standard output.").Required();
        command.SetAction(parsed =>
        {
            using var store = options.OpenStore(parsed);
            var known = KnownStates.Read(store, parsed.GetRequiredValue(stream));
            if (known.Learnt.Absence is { } absence)
            {
                throw new InvalidDataException($"{known.Stream}: {absence} That is as of its snapshot at {known.AsOf}.");
            }

            string path = parsed.GetRequiredValue(output);
            OutputFile.WriteJson(path, StateExport.ToModelSet(known.Learnt.States).ToJson());
            terminal.Note($"{known.Learnt.States.Count} state(s) written to {path}");
            new StatesReport(terminal, json: false).NoteWaiting(store.Edits(known.Stream));
        });
        return command;
    }
}
