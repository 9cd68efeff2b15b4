using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Cli.Options;

/// <summary>The paths of a command that reads recordings, and how to read them.</summary>
internal sealed class RecordingOptions(Command command, bool needsPaths = true)
{
    private readonly Argument<string[]> _paths = command.With(new Argument<string[]>("PATH")
    {
        Description = "miniSEED, SAC, SLIST, TSPAIR, WAV, CSV or JSON Lines, gzipped or not: files, folders or globs. - is standard input.",
        Arity = needsPaths ? ArgumentArity.OneOrMore : ArgumentArity.ZeroOrMore,
    });

    private readonly Option<double?> _rate = command.Rate("The sample rate of text without times. The default is 1.");
    private readonly TableOptions _tables = new(command);

    /// <summary>Reports an error if no stream was found, because an empty result would pass for "all is quiet".</summary>
    public static void RequireStreams(long count, Terminal terminal)
    {
        if (count == 0 && !terminal.HasFailed)
        {
            terminal.Fail("no samples were found in the given paths");
        }
    }

    public bool HasPaths(ParseResult parsed) => parsed.GetValue(_paths) is [_, ..];

    public (IReadOnlyList<RecordingFile> Files, ReadOptions Options) Resolve(ParseResult parsed, Terminal terminal)
    {
        string[] paths = parsed.GetRequiredValue(_paths);

        // The parser takes any word that it does not know for a path.
        if (paths.FirstOrDefault(path => path is ['-', _, ..] && !Path.Exists(path)) is { } unknown)
        {
            throw new UsageException($"unknown option '{unknown}'");
        }

        var options = _tables.Apply(parsed, new ReadOptions(terminal.Report, parsed.GetValue(_rate)));
        return (RecordingPaths.Expand(paths, terminal.Report), options);
    }
}
