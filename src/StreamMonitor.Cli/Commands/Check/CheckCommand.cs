using System.CommandLine;
using System.Text.Json.Nodes;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Cli.Commands.Check;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var command =
            new Command("check", "Validate the settings, and try the sources. Example: streammon check --config site.json --send-test");
        var options = new CheckOptions(command);
        command.SetAction((parsed, _) => ExecuteAsync(parsed, options, terminal));
        return command;
    }

    private static async Task<int> ExecuteAsync(ParseResult parsed, CheckOptions options, Terminal terminal)
    {
        if (parsed.GetValue(options.Schema))
        {
            terminal.Output.WriteLine(SettingsSchema.Create());
            return 0;
        }

        var settings = options.Settings.Load(parsed, SettingsOptions.FileHere, forDaemon: true);
        var results = await SettingsCheck.RunAsync(settings, parsed.GetValue(options.SendTest), TimeProvider.System);

        // Settings with a fault would have thrown when they were loaded.
        var table = new ResultTable(terminal, parsed.GetValue(options.Json), "Part", "Result");
        AddRow(table, new CheckedPart("settings"));
        foreach (var result in results)
        {
            AddRow(table, result);
        }

        table.Finish();
        return results.All(result => result.Fault is null) ? 0 : 1;
    }

    private static void AddRow(ResultTable table, CheckedPart result)
    {
        var json = new JsonObject { ["part"] = result.Part, ["fault"] = result.Fault };
        if (result.Loaded is not null)
        {
            json["loaded"] = result.Loaded;
        }

        string success = result.Loaded is null ? "ok" : $"ok: {result.Loaded}";
        table.Add(json, result.Part, result.Fault ?? success);
    }
}
