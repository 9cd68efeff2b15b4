using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>What the readers of metadata share: opening, unpacking, the limit on size, and errors that name the file and line.</summary>
internal static class MetadataFile
{
    // Full responses take some 30 kB for each channel, so this is room for well over 10,000 channels.
    private const int LargestMebibytes = 512;

    /// <exception cref="InvalidDataException">The file cannot be read, or is wrong. The message names it.</exception>
    public static T Load<T>(string path, Func<ByteWindow, T> read)
    {
        try
        {
            using var file = File.OpenRead(path);
            return Read(file, path, read);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = File.Exists(path) ? $"it cannot be read: {error.Message}" : "no such file";
            throw Refusal(path, Directory.Exists(path) ? "it is a folder, not a file" : cause, error);
        }
    }

    /// <exception cref="InvalidDataException">The content is wrong. The message begins with <paramref name="name"/>.</exception>
    public static T Read<T>(Stream content, string name, Func<ByteWindow, T> read)
    {
        try
        {
            using var start = new ByteWindow(content);
            var limits = new InputLimits { DecompressedBytes = long.MaxValue };
            var damage = new FileNotices(name, _ => throw new FormatException("its gzip data is damaged or cut short"));
            using Stream unpacked = start.Peek(2) is [0x1F, 0x8B] ? new UnpackedStream(start, limits, damage) : start;
            using var limited = new LimitedStream(unpacked);
            using var input = new ByteWindow(limited);
            return read(input);
        }
        catch (LineException error)
        {
            throw Refusal($"{name}, line {error.Line}", error.Message, error);
        }
        catch (FormatException error)
        {
            throw Refusal(name, error.Message, error);
        }
    }

    private static InvalidDataException Refusal(string place, string cause, Exception error) =>
        new(DisplayText.Escape($"{place}: {cause}"), error);

    private sealed class LimitedStream(Stream source) : ForwardStream
    {
        private long _length;

        public override int Read(Span<byte> buffer)
        {
            int count = source.Read(buffer);
            _length += count;
            bool isWithin = _length <= LargestMebibytes << 20;
            return isWithin ? count : throw new FormatException($"it is above the limit of {LargestMebibytes} MiB");
        }
    }
}
