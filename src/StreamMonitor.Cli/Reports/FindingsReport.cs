using System.Globalization;
using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports.Html;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.Service.Exports;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Reports;

/// <summary>Prints the findings of one series after another, and keeps them for the page and the CSV files.</summary>
internal sealed class FindingsReport(Terminal terminal, bool json)
{
    private const int CsvBufferSize = 1 << 16;

    private readonly List<Findings> _done = [];

    /// <summary>A series that does not suit is reported as an error, and does not stop the others.</summary>
    public void Examine(RecordedSeries series, Action<Findings, ProgressLine> examine)
    {
        var findings = new Findings(series);
        var progress = new ProgressLine(terminal);
        try
        {
            examine(findings, progress);
        }
        catch (UnsuitableSeriesException error)
        {
            string gaps = series.Gaps > 0 ? $" (it has {series.Gaps} gap(s), and only one unbroken stretch can be used)" : "";
            terminal.Fail(DisplayText.Escape($"{series.Stream}: {error.Message}{gaps}"));
            return;
        }
        finally
        {
            progress.Finish();
        }

        if (json)
        {
            PrintJson(findings);
        }
        else
        {
            PrintForPeople(findings);
        }

        _done.Add(findings);
    }

    /// <summary>Writes one page with all the findings, if there are any.</summary>
    public void SavePage(string path, string title)
    {
        if (_done.Count == 0)
        {
            return;
        }

        var page = new HtmlPage(title);
        foreach (var findings in _done)
        {
            page.Heading(findings.Series.Stream);
            findings.WriteTo(page);
        }

        page.Save(path);
        terminal.Note($"wrote {path}");
    }

    /// <summary>Writes a CSV file for each name of an export, with the rows of all the series.</summary>
    public void SaveTables(string folder)
    {
        var names = _done.SelectMany(findings => findings.Exports.Keys).Distinct();
        foreach (string name in names)
        {
            string path = Path.Combine(folder, $"{name}.csv");
            OutputFile.Write(path, file => WriteCsv(file, name));
            terminal.Note($"wrote {path}");
        }
    }

    private static string Cell(object cell) => cell switch
    {
        // CsvCell also defuses a text that starts like a formula, which a spreadsheet would run.
        string text => CsvCell.Of(text),
        double value when !double.IsFinite(value) => "",
        _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
    };

    private void PrintJson(Findings findings)
    {
        findings.Json["warnings"] = new JsonArray([.. findings.Warnings.Select(warning => (JsonNode)warning)]);
        foreach (string warning in findings.Warnings)
        {
            terminal.Note($"{findings.Series.Stream}: {warning}");
        }

        terminal.WriteJson(findings.Json);
    }

    private void PrintForPeople(Findings findings)
    {
        if (_done.Count > 0)
        {
            terminal.Output.WriteLine();
        }

        findings.Print(terminal);
    }

    private void WriteCsv(Stream file, string name)
    {
        var holders = _done.Where(findings => findings.Exports.ContainsKey(name)).ToList();
        using var writer = new StreamWriter(file, bufferSize: CsvBufferSize, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', ["stream", .. holders[0].Exports[name].Headers]));
        foreach (var findings in holders)
        {
            foreach (object[] row in findings.Exports[name].Rows)
            {
                writer.WriteLine(string.Join(',', row.Prepend(findings.Series.Stream).Select(Cell)));
            }
        }
    }
}
