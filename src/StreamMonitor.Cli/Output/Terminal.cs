using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Output;

/// <summary>Results go to standard output; notes and errors go to standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool isInteractive = false)
{
    /// <summary>Takes a terminal's cursor back to the start of the line, and clears the line.</summary>
    public const string EraseLine = "\r\e[K";

    // A folder of files with the same quirk would otherwise give a note for every file.
    private const int NotesOfAKind = 3;

    // JSON Lines are not put into HTML, so they need no escapes for it, which would make an alarm's summary hard to read.
    private static readonly JsonSerializerOptions JsonOptions = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly Dictionary<string, int> _notes = [];

    public TextWriter Output => output;

    /// <summary>Whether a person is watching, who gets colour, ruled tables and progress.</summary>
    public bool IsInteractive => isInteractive;

    /// <summary>Whether any error was reported. The command carries on with what is good, and exits with 1.</summary>
    public bool HasFailed { get; private set; }

    public static Terminal FromConsole() => new(Console.Out, Console.Error, !Console.IsOutputRedirected && !Console.IsErrorRedirected);

    public void WriteJson(JsonNode line) => output.WriteLine(line.ToJsonString(JsonOptions));

    public void Note(string message) => WriteError("note", message);

    /// <summary>Shows a line that the next output replaces, on a terminal only.</summary>
    public void ShowStatus(string text)
    {
        if (isInteractive)
        {
            error.Write(EraseLine + text);
        }
    }

    public void Fail(string message)
    {
        HasFailed = true;
        foreach (string line in message.Split('\n'))
        {
            WriteError("error", line);
        }
    }

    public void Report(InputNotice notice)
    {
        if (notice.IsError)
        {
            Fail(notice.ToString());
            return;
        }

        int count = _notes.GetValueOrDefault(notice.Cause) + 1;
        _notes[notice.Cause] = count;
        if (count <= NotesOfAKind)
        {
            Note(count < NotesOfAKind ? notice.ToString() : $"{notice} (not repeated for further files)");
        }
    }

    private void WriteError(string label, string message)
    {
        // On a terminal, a progress line may be in the way.
        string erase = isInteractive ? EraseLine : "";
        error.WriteLine($"{erase}{label}: {DisplayText.Escape(message)}");
    }
}
