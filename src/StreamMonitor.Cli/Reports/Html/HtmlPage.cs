using System.Net;
using System.Text;
using StreamMonitor.Cli.Output;

namespace StreamMonitor.Cli.Reports.Html;

/// <summary>A report as one page with no script and nothing to fetch. Every text that goes in is escaped here.</summary>
internal sealed class HtmlPage(string title)
{
    // The series colours are Okabe and Ito's, which colour-blind readers can tell apart.
    private const string Style = """
        :root { color-scheme: light dark; --ink: #1c2330; --paper: #fff; --rule: #d9dde4; --faint: #5b6575 }
        @media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --paper: #15181e; --rule: #343b47; --faint: #9aa4b4 } }
        body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 68rem; margin: 2rem auto;
               padding: 0 1rem; overflow-wrap: anywhere }
        h2 { margin-top: 2rem } p { max-width: 48rem }
        table { border-collapse: collapse; display: block; overflow-x: auto; font-variant-numeric: tabular-nums; margin: 1rem 0 }
        th, td { padding: .25rem .8rem; border-bottom: 1px solid var(--rule); text-align: right; overflow-wrap: normal }
        th:first-child, td:first-child { text-align: left; padding-left: 0 }
        figure { display: inline-block; vertical-align: top; margin: .5rem 1rem 1rem 0; max-width: 100% }
        figcaption { font-weight: 600 } svg { max-width: 100%; height: auto } svg text { fill: var(--faint); font-size: 12px }
        .rule { stroke: var(--rule) } .legend span { margin-right: 1rem; font-size: 13px } .legend b { font-weight: 900 }
        .c0 { color: #0072b2 } .c1 { color: #e69f00 } .c2 { color: #009e73 } .c3 { color: #cc79a7 } .c4 { color: #56b4e9 }
        .c5 { color: #d55e00 } .guide { color: var(--faint) }
        """;

    private readonly StringBuilder _body = new();

    public static string Escape(string text) => WebUtility.HtmlEncode(text);

    public void Heading(string text) => Append($"<h2>{Escape(text)}</h2>");

    public void Paragraph(string text) => Append($"<p>{Escape(text)}</p>");

    public void Table(IEnumerable<string> headers, IEnumerable<IEnumerable<string>> rows)
    {
        static string Row(string tag, IEnumerable<string> cells) =>
            $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>";
        Append($"<table>{Row("th", headers)}{string.Concat(rows.Select(row => Row("td", row)))}</table>");
    }

    public void Add(IFigure figure) =>
        Append($"<figure><figcaption>{Escape(figure.Title)}</figcaption>{figure.Markup()}</figure>");

    public void Save(string path) => OutputFile.Write(path, file => file.Write(Encoding.UTF8.GetBytes($"""
        <!doctype html>
        <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{Escape(title)}</title><style>{Style}</style>
        <h1>{Escape(title)}</h1>
        {_body}</html>

        """)));

    private void Append(string markup) => _body.Append(markup).Append('\n');
}

internal interface IFigure
{
    string Title { get; }

    /// <summary>SVG and HTML, with every text escaped.</summary>
    string Markup();
}
