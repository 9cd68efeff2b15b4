using StreamMonitor.Waveforms.JsonLines;
using StreamMonitor.Waveforms.Sac;
using StreamMonitor.Waveforms.Slist;
using StreamMonitor.Waveforms.Tables;
using StreamMonitor.Waveforms.Text;

namespace StreamMonitor.Waveforms.Files;

/// <summary>Recognises a text format from its first lines.</summary>
internal sealed class TextFormats(string stem, ReadOptions options, FileNotices notices)
{
    /// <summary>A title or a list of instrument settings is over after this many lines, so a fault that remains is reported.</summary>
    public const int AmpleLines = 256;

    /// <summary>The format that a single line gives away, if any.</summary>
    public LineFormat? Declared(string line)
    {
        if (SlistReader.IsHeader(line))
        {
            return new SlistReader(notices);
        }

        return JsonBlockReader.IsBlock(line) ? new JsonBlockReader(stem, options, notices) : null;
    }

    /// <summary>The format of a text, or null if more lines may change the answer.</summary>
    /// <param name="head">The first lines.</param>
    /// <param name="lastChance">Whether the format must be decided now.</param>
    /// <param name="whole">Whether these lines are all of the text.</param>
    public LineFormat? Of(List<TextLine> head, bool lastChance, bool whole)
    {
        string[] lines = [.. head.Select(line => line.Text)];
        if (SacTextReader.Begins(lines))
        {
            return lines.Length >= SacTextReader.HeaderLines || lastChance ? new SacTextReader(notices) : null;
        }

        if (lines.Select(Declared).FirstOrDefault(format => format is not null) is { } declared)
        {
            return declared;
        }

        try
        {
            return Table(lines, lastChance, whole);
        }
        catch (FormatException) when (!lastChance && lines.Length < AmpleLines)
        {
            return null;
        }
    }

    /// <summary>The reader of a table whose rows are delimited text or JSON objects.</summary>
    private LineFormat? Table(string[] lines, bool lastChance, bool whole)
    {
        var fields = JsonFields.Of(lines);
        if (fields is null && lines.FirstOrDefault()?.Trim() is "[" or "{" or ['[', '{', ..])
        {
            throw new NoRecordingException("it is one JSON document, where JSON Lines has a whole object on each line");
        }

        var plan = new TablePlan(fields?.Layout ?? TableLayout.Of(lines), stem, options, whole);
        bool canDecide = lastChance || (plan.IsSettled && (!plan.MayBePreamble || lines.Length >= AmpleLines));
        if (!canDecide)
        {
            return null;
        }

        var table = new TableReader(plan, notices);
        return fields is null ? table : new JsonRowReader(fields, table, notices);
    }
}
