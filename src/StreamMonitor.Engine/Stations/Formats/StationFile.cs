using System.Text;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Reads StationXML, FDSN station text or a table of stations. The format is found from the content.</summary>
internal static class StationFile
{
    private const int BytesLookedAt = 4096;

    /// <exception cref="InvalidDataException">It is wrong or has no station. The message has its path, the line and the cause.</exception>
    public static Inventory Load(string path) => MetadataFile.Load(path, ReadSome);

    /// <summary>Reads metadata that may hold no station.</summary>
    /// <exception cref="InvalidDataException">It is wrong. The message has <paramref name="name"/>, the line and the cause.</exception>
    public static Inventory Read(Stream content, string name) => MetadataFile.Read(content, name, ReadAny);

    private static Inventory ReadSome(ByteWindow input)
    {
        var inventory = ReadAny(input);
        return inventory.Sites.Count > 0 ? inventory : throw new FormatException("it holds no station");
    }

    private static Inventory ReadAny(ByteWindow input)
    {
        var start = input.Peek(BytesLookedAt);
        var encoding = TextEncoding.Marked(start) ?? Encoding.UTF8;
        bool isXml = encoding.GetString(start).TrimStart('\uFEFF').TrimStart().StartsWith('<');
        if (!isXml)
        {
            return StationTable.Read(input);
        }

        // The declared encoding is often wrong after an editor has saved the file. It does not matter, as codes and numbers are ASCII.
        using var text = new StreamReader(input, encoding);
        return StationXml.Read(text);
    }
}
