using System.Globalization;
using System.Text;

namespace StreamMonitor.Waveforms;

/// <summary>Finds out how text is encoded.</summary>
internal static class TextEncoding
{
    // Text may have one control character in this many, as damage. Binary data has far more.
    private const int CharactersPerStray = 50;

    public static Encoding Western { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static Encoding? Find(string name)
    {
        name = name.Trim().ToLowerInvariant();
        name = name switch
        {
            "utf8" => "utf-8",
            "utf16" => "utf-16",
            "latin-1" => "latin1",
            "macroman" => "macintosh",
            _ => name,
        };
        var provider = CodePagesEncodingProvider.Instance;
        try
        {
            string digits = name.StartsWith("cp", StringComparison.Ordinal) ? name[2..] : name;
            if (ushort.TryParse(digits, CultureInfo.InvariantCulture, out ushort codePage))
            {
                return provider.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
            }

            return provider.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>What a byte-order mark or the zeros of UTF-16 show; null if the first bytes show nothing.</summary>
    public static Encoding? Marked(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>A few control characters are damage in a text file; many make it binary.</summary>
    public static bool IsText(ReadOnlySpan<byte> bytes, ReadOptions options, int strays = 1)
    {
        string text = (Marked(bytes) ?? options.Encoding ?? Encoding.UTF8).GetString(bytes);
        int controls = text.Count(c => char.IsControl(c) && !char.IsWhiteSpace(c));
        return controls <= strays + (text.Length / CharactersPerStray);
    }
}
