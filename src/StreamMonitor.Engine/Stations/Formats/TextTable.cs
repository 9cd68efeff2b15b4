using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Tables;
using StreamMonitor.Waveforms.Text;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Reads a table by the names of its columns, in any order, with any usual separator and encoding.</summary>
/// <param name="columns">The columns of interest. Others are passed over.</param>
/// <param name="expected">Says in words what the file should be, for the message about one that has no header.</param>
internal sealed class TextTable(IReadOnlyList<Column> columns, string expected)
{
    private const int BytesLookedAt = 4096;
    private const int MostLinesAboveHeader = 100;
    private const int MostLines = 1_000_000;
    private const int LongestLineBytes = 16_384;

    /// <summary>The rows below the header. A later header, as in files that were joined, holds for the rows below it.</summary>
    public IEnumerable<Row> Rows(ByteWindow input)
    {
        Header? header = null;
        foreach (var line in Lines(input))
        {
            if (FindHeader(line) is { } found)
            {
                header = found;
            }
            else if (header is not null && !Dialect.IsBlankOrComment(line.Text))
            {
                yield return new Row(header, line);
            }
            else if (header is null && line.Number > MostLinesAboveHeader)
            {
                break;
            }
        }

        if (header is null)
        {
            throw new LineException(1, $"it must be {expected}");
        }
    }

    private static IEnumerable<TextLine> Lines(ByteWindow input)
    {
        long number = 0;
        void RefuseLongLine(InputNotice notice)
        {
            if (notice.IsError)
            {
                throw new LineException(number + 1, $"it is longer than {LongestLineBytes} bytes");
            }
        }

        var options = new ReadOptions(RefuseLongLine) { Limits = new InputLimits { LineBytes = LongestLineBytes } };
        if (!TextEncoding.IsText(input.Peek(BytesLookedAt), options))
        {
            throw new FormatException("it is not text; save a spreadsheet as CSV, and convert dataless SEED to StationXML");
        }

        var reader = new LineReader(options, new FileNotices("", RefuseLongLine));
        var joined = new Queue<TextLine>();
        var quotedRows = new QuotedRows(hasQuotes: true, joined.Enqueue);
        for (bool hasEnded = false; !hasEnded;)
        {
            if (reader.Read(input) is { } line)
            {
                number = line.Number <= MostLines ? line.Number : throw new FormatException($"it is above the limit of {MostLines} lines");
                quotedRows.Add(line);
            }
            else
            {
                quotedRows.Release();
                hasEnded = true;
            }

            while (joined.TryDequeue(out var row))
            {
                yield return row;
            }
        }
    }

    private Header? FindHeader(TextLine line)
    {
        var required = columns.Where(column => column.IsRequired).ToList();
        bool Mentions(Column column) => column.Spellings.Any(word => line.Text.Contains(word, StringComparison.OrdinalIgnoreCase));
        if (!required.All(Mentions))
        {
            return null;
        }

        foreach (char separator in "|\t;, ")
        {
            var dialect = new Dialect(separator, DecimalComma: false, HasQuotes: true);
            string[] headings = dialect.Split(line.Text.TrimStart('#', ' '));

            // Split at its spaces, a comment or a title that names the columns would pass for a header.
            bool isProse = separator == ' ' && headings.Count(heading => columns.Any(column => column.FindIn([heading]).Length > 0))
                < headings.Length;
            if (isProse || required.Any(column => column.FindIn(headings).Length == 0))
            {
                continue;
            }

            var places = new Dictionary<Column, int>();
            foreach (var column in columns)
            {
                places[column] = column.FindIn(headings) switch
                {
                    [] => -1,
                    [int place] => place,
                    _ => throw new LineException(line.Number, $"it has two columns named {column.Name}"),
                };
            }

            return new Header(dialect, headings.Length, places);
        }

        return null;
    }

    /// <summary>The place of a column that the table lacks is −1.</summary>
    internal sealed record Header(Dialect Dialect, int Width, Dictionary<Column, int> Places);

    internal sealed class Row
    {
        private readonly Header _header;
        private readonly string[] _cells;

        public Row(Header header, TextLine line)
        {
            _header = header;
            _cells = header.Dialect.Split(line.Text);
            Line = line.Number;
            if (_cells.Skip(header.Width).Any(cell => cell.Length > 0))
            {
                throw new LineException(Line, $"it has {_cells.Length} cells, and the header has {header.Width}");
            }
        }

        public long Line { get; }

        public Field this[Column column] => new(column.Name, _cells.ElementAtOrDefault(_header.Places[column]) ?? "", Line);
    }
}
