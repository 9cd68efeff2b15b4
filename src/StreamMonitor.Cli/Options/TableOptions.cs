using System.CommandLine;
using System.Text;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Options;

/// <summary>The flags that say what a table does not: which columns, which date order and which code page.</summary>
internal sealed class TableOptions(Command command)
{
    private readonly Option<string[]> _columns = command.Texts(
        "--column", "NAME", "The columns or WAV channels to read, by name or by number from 1. Repeat it, or give a comma list.");

    private readonly Option<string> _dateOrder =
        command.Choice("--date-order", "How to read dates such as 01/02/2024, where the file does not show it.", "dmy", "mdy", "ymd");

    private readonly Option<string> _encoding =
        command.Text("--encoding", "NAME", "The code page of text that is neither UTF-8 nor UTF-16, such as cp1251 or gbk.");

    public ReadOptions Apply(ParseResult parsed, ReadOptions options) => options with
    {
        Columns = parsed.GetValue(_columns) ?? [],
        DateOrder = parsed.GetValue(_dateOrder) is { } order ? Enum.Parse<DateOrder>(order, ignoreCase: true) : null,
        Encoding = parsed.GetValue(_encoding) is { } name ? FindEncoding(name) : null,
    };

    private static Encoding FindEncoding(string name) => ReadOptions.FindEncoding(name)
        ?? throw new UsageException($"--encoding: {DisplayText.Quote(name)} is not a code page such as cp1251, gbk or shift_jis");
}
