using System.CommandLine;
using System.CommandLine.Parsing;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.States;

/// <summary>Adds an argument that is one word of free text to a command, and returns it.</summary>
internal static class WordArguments
{
    public static Argument<string> Stream(this Command command) => command.Word("STREAM", "The stream's id.");

    public static Argument<string> Word(this Command command, string name, string description) =>
        command.With(new Argument<string>(name) { Description = description, Validators = { RefuseOption } });

    public static Argument<string?> OptionalWord(this Command command, string name, string description) => command.With(
        new Argument<string?>(name) { Description = description, Arity = ArgumentArity.ZeroOrOne, Validators = { RefuseOption } });

    /// <summary>The parser takes any word that it does not know for an argument, so a mistyped option could become a name.</summary>
    private static void RefuseOption(ArgumentResult result)
    {
        if (result.Tokens is [{ Value: ['-', '-', ..] word }])
        {
            result.AddError($"unknown option '{word}'");
        }
    }
}
