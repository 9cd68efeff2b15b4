using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace StreamMonitor.Cli.Output;

/// <summary>Writes a command's output file so that a failure leaves the old one as it was, and no half-written one.</summary>
internal static partial class OutputFile
{
    private static readonly JsonSerializerOptions ForReading =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Indented, but with each list of numbers on one line.</summary>
    public static void WriteJson(string path, JsonNode json)
    {
        string text = BreakInNumbers().Replace(json.ToJsonString(ForReading), "");
        Write(path, file => file.Write(Encoding.UTF8.GetBytes(text + "\n")));
    }

    /// <param name="path">The file, or <c>-</c> for standard output.</param>
    /// <param name="write">May throw <see cref="FormatException"/> for what the format cannot hold.</param>
    public static void Write(string path, Action<Stream> write)
    {
        try
        {
            if (path == "-")
            {
                using var stream = Console.OpenStandardOutput();
                write(stream);
            }
            else if (MustBeWrittenThrough(path))
            {
                using var stream = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
                write(stream);
            }
            else
            {
                Replace(Path.GetFullPath(path), write);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or FormatException or ArgumentException)
        {
            throw new IOException($"{path}: it cannot be written: {error.Message}", error);
        }
    }

    /// <summary>Devices, pipes and links must never be replaced. The first two are known by having no length.</summary>
    private static bool MustBeWrittenThrough(string path)
    {
        var file = new FileInfo(path);
        return file.Exists && (file.Length == 0 || file.LinkTarget is not null);
    }

    private static void Replace(string path, Action<Stream> write)
    {
        if (Directory.Exists(path))
        {
            throw new IOException("it is a folder");
        }

        string folder = Directory.CreateDirectory(Path.GetDirectoryName(path) ?? ".").FullName;
        string partial = Path.Combine(folder, $".{Path.GetRandomFileName()}");
        try
        {
            using (var stream = new FileStream(partial, FileMode.CreateNew))
            {
                write(stream);
            }

            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    /// <summary>A line break with its indentation, before a number or between a number and the end of its list.</summary>
    [GeneratedRegex(@"\r?\n *(?=[-\d])|(?<=\d)\r?\n *(?=\])")]
    private static partial Regex BreakInNumbers();
}
