using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cluster;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Cli.Commands.Run;

internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("run", "Run the daemon. Example: streammon run --config site.json");
        var options = new RunOptions(command);
        command.SetAction((parsed, _) => ExecuteAsync(parsed, options, terminal));
        return command;
    }

    private static async Task<int> ExecuteAsync(ParseResult parsed, RunOptions options, Terminal terminal)
    {
        var settings = options.LoadSettings(parsed);
        bool once = parsed.GetValue(options.Once);
        bool json = parsed.GetValue(options.Json);
        void OnAlarm(Alarm alarm)
        {
            if (json)
            {
                terminal.WriteJson(alarm.ToJson());
            }
        }

        if (!settings.IsCluster)
        {
            bool succeeded = await MonitorHost.RunAsync(settings, once, OnAlarm);
            return succeeded ? 0 : 1;
        }

        if (once)
        {
            throw new UsageException("--once is not for a cluster");
        }

        await ClusterHost.RunAsync(settings, OnAlarm);
        return 0;
    }
}
