using System.Globalization;
using System.Text.Json.Nodes;
using Spectre.Console;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Output;

/// <summary>
/// A command's results: JSON Lines as they come, or at the end a table, which is ruled on a terminal and plain in a pipe.
/// </summary>
internal sealed class ResultTable(Terminal terminal, bool json, params string[] headers)
{
    // A ruled column also takes a line, and a space on either side.
    private const int RuleWidth = 3;

    private readonly List<string[]> _rows = [];
    private bool[] _numeric = [];

    public int Count { get; private set; }

    /// <summary>Prints a whole table for people.</summary>
    public static void Print(Terminal terminal, string[] headers, IEnumerable<object[]> rows)
    {
        var table = new ResultTable(terminal, json: false, Array.ConvertAll(headers, DisplayText.Escape));
        foreach (object[] row in rows)
        {
            table.Add(new JsonObject(), row);
        }

        table.Finish();
    }

    public void Add(JsonNode line, params object[] cells)
    {
        Count++;
        if (json)
        {
            terminal.WriteJson(line);
            return;
        }

        _numeric = [.. cells.Select(cell => cell is not string)];
        _rows.Add([.. cells.Select(Format)]);
    }

    public void Finish()
    {
        if (_rows.Count == 0)
        {
            return;
        }

        int[] widths = [.. Enumerable.Range(0, headers.Length).Select(ColumnWidth)];

        // Squeezed to fit a narrow terminal, a ruled table would break names and numbers apart.
        if (terminal.IsInteractive && widths.Sum(width => width + RuleWidth) < AnsiConsole.Profile.Width)
        {
            WriteRuled();
        }
        else
        {
            WritePlain(widths);
        }
    }

    private static string Format(object cell) => cell switch
    {
        double.NaN => "-",
        double value => value.ToString(double.IsInteger(value) ? "G15" : "G7", CultureInfo.InvariantCulture),
        _ => DisplayText.Escape(Convert.ToString(cell, CultureInfo.InvariantCulture) ?? ""),
    };

    private int ColumnWidth(int column) => _rows.Prepend(headers).Max(row => row[column].Length);

    private void WritePlain(int[] widths)
    {
        foreach (string[] row in _rows.Prepend(headers))
        {
            var padded = row.Select((cell, i) => _numeric[i] ? cell.PadLeft(widths[i]) : cell.PadRight(widths[i]));
            terminal.Output.WriteLine(string.Join("  ", padded).TrimEnd());
        }
    }

    private void WriteRuled()
    {
        var table = new Table().Border(TableBorder.Rounded);
        foreach (var (i, header) in headers.Index())
        {
            var alignment = _numeric[i] ? Justify.Right : Justify.Left;
            table.AddColumn(new TableColumn($"[bold]{Markup.Escape(header)}[/]") { Alignment = alignment });
        }

        foreach (string[] row in _rows)
        {
            table.AddRow(row.Select(cell => new Text(cell)));
        }

        AnsiConsole.Write(table);
    }
}
