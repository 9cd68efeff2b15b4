using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports.Html;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Reports;

/// <summary>A table of results. Its cells are texts or numbers, which people get rounded to so many digits.</summary>
internal sealed record FindingsTable(string[] Headers, IEnumerable<object[]> Rows, int Digits = 5);

/// <summary>
/// What a command found out about one series, in each form that it can be asked for: words and tables, JSON, a page, and CSV.
/// Figures and exports are only worked out if they are written.
/// </summary>
internal sealed class Findings
{
    private readonly List<Action<Terminal>> _printed = [];
    private readonly List<Action<HtmlPage>> _page = [];
    private readonly List<string> _warnings = [];

    public Findings(RecordedSeries series)
    {
        Series = series;
        Json = new JsonObject
        {
            ["stream"] = series.Stream,
            ["samples"] = series.Values.Length,
            ["start"] = series.HasRate ? DataTime.Format(series.Start) : null,
            ["sampleRate"] = series.HasRate ? series.SampleRate : null,
            ["gaps"] = series.Gaps,
        };
        Say($"{series.Stream}: {Extent}.");
        if (series.Gaps > 0)
        {
            Warn($"It has {series.Gaps} gap(s), so only one unbroken stretch is used: {Extent}.");
        }
    }

    public RecordedSeries Series { get; }

    public JsonObject Json { get; }

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>By the name of the file, without its extension.</summary>
    public OrderedDictionary<string, FindingsTable> Exports { get; } = [];

    private string Extent
    {
        get
        {
            string count = $"{Series.Values.Length:N0} samples";
            if (Series.HasRate)
            {
                string unit = Series.FrequencyUnit().Replace("cycles ", "");
                return $"{count} at {Series.TimeUnit().Samples:G6} {unit} from {Series.Date(0)}";
            }

            // The values of a series without a rate lie one second of data time apart.
            return Series.Start == 0 ? count : $"{count} from number {(Series.Start / DataTime.Second) + 1}";
        }
    }

    /// <summary>JSON has no NaN or infinity.</summary>
    public static JsonNode? Number(double? value) => value is { } finite && double.IsFinite(finite) ? finite : null;

    public static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(value => Number(value))];

    public void Say(string sentence)
    {
        _printed.Add(terminal => terminal.Output.WriteLine(DisplayText.Escape(sentence)));
        Explain(sentence);
    }

    /// <summary>A paragraph for the page alone.</summary>
    public void Explain(string text) => _page.Add(page => page.Paragraph(text));

    /// <summary>A reason to distrust the result. It reaches every form of the output.</summary>
    public void Warn(string sentence)
    {
        _warnings.Add(sentence);
        Say($"Warning: {sentence}");
    }

    public void Add(FindingsTable table, bool isPrinted = true)
    {
        object Rounded(object cell) => cell is double value ? value.Digits(table.Digits) : cell;
        var rows = table.Rows.Select(row => row.Select(Rounded).ToArray());
        static string PageCell(object cell) => cell is double.NaN ? "-" : $"{cell}";
        var pageRows = rows.Select(row => row.Select(PageCell));
        _page.Add(page => page.Table(table.Headers, pageRows));
        if (isPrinted)
        {
            _printed.Add(terminal => ResultTable.Print(terminal, table.Headers, rows));
        }
    }

    public void Add(Func<IFigure> figure) => _page.Add(page => page.Add(figure()));

    /// <summary>Further findings for the page alone, which are made only if it is written.</summary>
    public void AddToPage(Action<Findings> examine) => _page.Add(page =>
    {
        var further = new Findings(Series);
        further._page.Clear();
        examine(further);
        further.WriteTo(page);
    });

    public void Print(Terminal terminal) => _printed.ForEach(print => print(terminal));

    public void WriteTo(HtmlPage page) => _page.ForEach(write => write(page));
}
