using System.CommandLine;
using StreamMonitor.Cluster;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Cli.Commands;

internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var once = new Option<bool>("--once") { Description = "Exit when the sources have finished and the alarms are delivered." };
        var demo = new Option<bool>("--demo") { Description = "Play the synthetic feed that comes with the program, and store nothing." };
        var json = SharedOptions.Json();
        var command = new Command("run", "Run the daemon. Example: streammon run --config site.json");
        var settings = new SettingsOptions(command, SettingsOptions.InsteadOfDefault);
        var seedLink = new Option<string>("--seedlink")
        {
            Description = "Monitor --streams at this SeedLink server.",
            HelpName = "HOST[:PORT]",
        };
        var streams = SharedOptions.Streams();
        var shake = new Option<string>("--shake")
        {
            Description = "Monitor the Raspberry Shakes that cast to this UDP port.",
            HelpName = "PORT",
        };
        command.Add(demo);
        command.Add(seedLink);
        command.Add(streams);
        command.Add(shake);
        command.Add(once);
        command.Add(json);
        command.SetAction(async (parsed, _) =>
        {
            (string? server, string? port) = (parsed.GetValue(seedLink), parsed.GetValue(shake));
            string? patterns = parsed.GetValue(streams) is [_, ..] given ? string.Join(',', given) : null;
            if (server is null != patterns is null)
            {
                throw new UsageException("--seedlink and --streams go together");
            }

            // A source on the command line stands instead of the default file's, which may be the demo.
            string? file = parsed.GetValue(demo) ? Path.Combine(AppContext.BaseDirectory, "demo", SettingsOptions.DefaultFile)
                : server is null && port is null ? SettingsOptions.FileHere
                : null;
            var loaded = settings.Load(
                parsed,
                file,
                forDaemon: true,
                ("StateDirectory", parsed.GetValue(demo) ? "" : null),
                ("Sources:seedlink:Type", server is null ? null : "seedlink"),
                ("Sources:seedlink:Address", server),
                ("Sources:seedlink:Streams", patterns),
                ("Sources:shake:Type", port is null ? null : "shake"),
                ("Sources:shake:Port", port));
            Action<Alarm> onAlarm = parsed.GetValue(json) ? alarm => terminal.WriteJson(alarm.ToJson()) : _ => { };
            if (!loaded.IsCluster)
            {
                return await MonitorHost.RunAsync(loaded, parsed.GetValue(once), onAlarm) ? 0 : 1;
            }

            await (parsed.GetValue(once) ? throw new UsageException("--once is not for a cluster") : ClusterHost.RunAsync(loaded, onAlarm));
            return 0;
        });
        return command;
    }
}
