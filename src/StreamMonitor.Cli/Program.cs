using StreamMonitor.Cli;
using StreamMonitor.Cli.Output;

return await CommandLine.RunAsync(args, Terminal.FromConsole());
