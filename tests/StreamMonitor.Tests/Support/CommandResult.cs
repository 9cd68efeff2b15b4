using System.Text.Json.Nodes;
using StreamMonitor.Cli;
using StreamMonitor.Cli.Output;

namespace StreamMonitor.Tests.Support;

/// <summary>What a command printed and returned.</summary>
internal sealed record CommandResult(int Code, string Output, string Error)
{
    public List<JsonNode> Lines => [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];

    /// <summary>Runs <c>streammon</c> in this process.</summary>
    public static async Task<CommandResult> Of(params string[] args)
    {
        using StringWriter output = new(), error = new();
        int code = await CommandLine.RunAsync(args, new Terminal(output, error));
        return new CommandResult(code, output.ToString(), error.ToString());
    }

    /// <summary>The JSON Lines of a command that must succeed.</summary>
    public static async Task<List<JsonNode>> Json(params string[] args)
    {
        var result = await Of([.. args, "--json"]);
        Assert.True(result.Code == 0, result.Error);
        return result.Lines;
    }
}
