using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Analysis;

namespace StreamMonitor.Cli.Options;

/// <summary>The <c>--json</c>, <c>--report</c> and <c>--csv</c> of a command that examines one series after another.</summary>
internal sealed class FindingsOptions(Command command)
{
    private const int MostOnAPage = 50;

    private readonly Option<bool> _json = command.Json();
    private readonly Option<string> _page = command.Text("--report", "F.html", "Also write one self-contained page, with plots.");
    private readonly Option<string> _csv = command.Text("--csv", "FOLDER", "Also write the numbers behind the plots, as CSV files.");

    /// <summary>Examines each series, prints its findings, and then writes the files that were asked for.</summary>
    public void Report(ParseResult parsed, Terminal terminal, IReadOnlyList<RecordedSeries> all, Action<Findings, ProgressLine> examine)
    {
        string? page = parsed.GetValue(_page);
        if (page is not null && all.Count > MostOnAPage)
        {
            throw new InvalidDataException($"a report holds at most {MostOnAPage} streams, not {all.Count}; choose with --stream");
        }

        if (page == "-")
        {
            throw new UsageException("--report takes a file, because the results go to standard output");
        }

        var report = new FindingsReport(terminal, parsed.GetValue(_json));
        foreach (var series in all)
        {
            report.Examine(series, examine);
        }

        if (page is not null)
        {
            report.SavePage(page, $"streammon {command.Name}");
        }

        if (parsed.GetValue(_csv) is { } folder)
        {
            report.SaveTables(folder);
        }
    }
}
