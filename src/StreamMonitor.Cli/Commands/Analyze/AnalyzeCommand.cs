using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Analysis;

namespace StreamMonitor.Cli.Commands.Analyze;

internal static class AnalyzeCommand
{
    private const int MostSamples = 20_000_000;

    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "analyze",
            "Spectrum, bispectrum, and tests of Gaussianity and linearity. "
            + "Example: streammon analyze data/series/sunspots.csv --report s.html");
        var options = new AnalyzeOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, AnalyzeOptions options, Terminal terminal)
    {
        var analysis = options.Resolve(parsed);
        string? crossStream = parsed.GetValue(options.Cross);
        var all = options.Series.Read(parsed, terminal, new SeriesSelection(MostSamples), also: crossStream);
        if (crossStream is not null)
        {
            var partner = all.FirstOrDefault(series => series.Stream == crossStream);
            if (partner is null || all.Count < 2)
            {
                throw new InvalidDataException($"--cross needs the stream '{crossStream}' and at least one other");
            }

            analysis = analysis with { Partner = partner };
            all = [.. all.Where(series => series.Stream != crossStream)];
        }

        options.Findings.Report(parsed, terminal, all, analysis.Run);
    }
}
