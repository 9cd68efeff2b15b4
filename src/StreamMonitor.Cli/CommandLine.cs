using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Data.Common;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;

namespace StreamMonitor.Cli;

/// <summary>Parses the arguments, runs the command, and turns a user's mistake into a message and an exit code.</summary>
internal static class CommandLine
{
    private const int Failure = 1;
    private const int BadUsage = 2;

    private const string Description =
        "Watches seismic and sensor streams, and says when one changed and which model explains it now. Example: streammon run --demo";

    /// <summary>The list of all commands, in the order of the help. Each has its own folder under Commands.</summary>
    public static RootCommand Create(Terminal terminal) => new(Description)
    {
        Commands.Run.RunCommand.Create(terminal),
        Commands.Init.InitCommand.Create(terminal),
        Commands.Check.CheckCommand.Create(terminal),
        Commands.Alarms.AlarmsCommand.Create(terminal),
        Commands.Silence.SilenceCommand.Create(terminal),
        Commands.States.StatesCommand.Create(terminal),
        Commands.CopyStore.CopyStoreCommand.Create(terminal),
        Commands.Replay.ReplayCommand.Create(terminal),
        Commands.Inspect.InspectCommand.Create(terminal),
        Commands.Simulate.SimulateCommand.Create(terminal),
        Commands.Classify.ClassifyCommand.Create(terminal),
        Commands.Train.TrainCommand.Create(terminal),
        Commands.Evaluate.EvaluateCommand.Create(terminal),
        Commands.Analyze.AnalyzeCommand.Create(terminal),
        Commands.Fit.FitCommand.Create(terminal),
        Commands.Forecast.ForecastCommand.Create(terminal),
    };

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        var root = Create(terminal);

        // The parser would take a word that begins with @ for a file of further arguments, but a recording may have such a name.
        var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(args is [] ? ["--help"] : args, parser);
        try
        {
            int code = await InvokeAsync(parsed, terminal);
            if (args is [])
            {
                return BadUsage;
            }

            return terminal.HasFailed ? Failure : code;
        }
        catch (UsageException error)
        {
            terminal.Fail(error.Message);
            terminal.Note($"see '{FullName(parsed.CommandResult)} --help'");
            return BadUsage;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException or DbException)
        {
            terminal.Fail(error.Message);
            return Failure;
        }
    }

    /// <summary>The words that call a command, such as "streammon states rename".</summary>
    private static string FullName(CommandResult result) =>
        result.Parent is CommandResult parent ? $"{FullName(parent)} {result.Command.Name}" : "streammon";

    private static Task<int> InvokeAsync(ParseResult parsed, Terminal terminal)
    {
        if (parsed.Action is ParseErrorAction)
        {
            throw new UsageException(string.Join('\n', parsed.Errors.Select(error => error.Message)));
        }

        return parsed.InvokeAsync(new InvocationConfiguration
        {
            Output = terminal.Output,
            EnableDefaultExceptionHandler = false,

            // The daemon's host handles the signals itself, and the other commands simply end at one.
            ProcessTerminationTimeout = null,
        });
    }
}
