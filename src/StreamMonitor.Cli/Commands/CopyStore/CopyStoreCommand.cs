using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cli.Commands.CopyStore;

internal static class CopyStoreCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "copy-store",
            "Copy a SQLite store into the settings' PostgreSQL database. Example: streammon copy-store state --config cluster.json");
        var options = new CopyStoreOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, CopyStoreOptions options, Terminal terminal)
    {
        var copied = StoreCopy.Run(parsed.GetRequiredValue(options.Directory), options.Settings.Database(parsed));
        var counts = copied.Select(each => $"{each.Table} {each.Rows}");
        terminal.Note($"rows copied: {string.Join(", ", counts)}");
    }
}
