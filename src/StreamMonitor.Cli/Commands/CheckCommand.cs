using System.CommandLine;
using System.Text.Json.Nodes;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var command =
            new Command("check", "Validate the settings, and try the sources. Example: streammon check --config site.json --send-test");
        var settings = new SettingsOptions(command, SettingsOptions.InsteadOfDefault);
        var sendTest = new Option<bool>("--send-test") { Description = "Also send a test alarm and its all-clear to every hook." };
        var schema = new Option<bool>("--schema") { Description = "Print the JSON Schema of the settings instead." };
        var json = SharedOptions.Json();
        Array.ForEach<Option>([sendTest, schema, json], command.Add);
        command.SetAction(async (parsed, _) =>
        {
            if (parsed.GetValue(schema))
            {
                terminal.Output.WriteLine(SettingsSchema.Create());
                return 0;
            }

            var loaded = settings.LoadOrDefault(parsed, forDaemon: true);
            (string Part, string? Fault)[] results =
                [("settings", null), .. await SettingsCheck.RunAsync(loaded, parsed.GetValue(sendTest), TimeProvider.System)];
            var table = new ResultTable(terminal, parsed.GetValue(json), "Part", "Result");
            Array.ForEach(
                results, each => table.Add(new JsonObject { ["part"] = each.Part, ["fault"] = each.Fault }, each.Part, each.Fault ?? "ok"));
            table.Finish();
            return results.All(each => each.Fault is null) ? 0 : 1;
        });
        return command;
    }
}
