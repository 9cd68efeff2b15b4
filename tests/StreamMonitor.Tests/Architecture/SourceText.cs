using System.Text.RegularExpressions;

namespace StreamMonitor.Tests.Architecture;

/// <summary>Finds in a file's text what compiling loses: its using lines, and its uses of constants, which are inlined.</summary>
internal static partial class SourceText
{
    public static IEnumerable<string> Namespaces(string text) => NamespaceLine().Matches(text).Select(line => line.Groups["name"].Value);

    /// <summary>The dotted names in the using lines. Those of <c>using static</c> and of an alias may end in a type.</summary>
    public static IEnumerable<string> UsedNames(string text)
    {
        var names = UsingLine().Matches(text).SelectMany(line => DottedName().Matches(line.Value));
        return names.Select(name => name.Value);
    }

    /// <summary>Every two neighbours in a dotted name outside the comment lines: <c>A.B.C</c> gives <c>A.B</c> and <c>B.C</c>.</summary>
    public static IEnumerable<string> MemberAccesses(string text)
    {
        string code = CommentLine().Replace(text, "");
        foreach (Match name in DottedName().Matches(code))
        {
            string[] parts = name.Value.Split('.');
            for (int i = 1; i < parts.Length; i++)
            {
                yield return $"{parts[i - 1]}.{parts[i]}";
            }
        }
    }

    [GeneratedRegex(@"^\s*namespace (?<name>[\w.]+)", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    // A using statement inside a method is indented, and so does not match.
    [GeneratedRegex(@"^(global )?using .*;", RegexOptions.Multiline)]
    private static partial Regex UsingLine();

    [GeneratedRegex(@"^\s*//.*", RegexOptions.Multiline)]
    private static partial Regex CommentLine();

    [GeneratedRegex(@"\w+(\.\w+)+")]
    private static partial Regex DottedName();
}
