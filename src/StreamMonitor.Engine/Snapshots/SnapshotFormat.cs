using System.Buffers.Binary;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Snapshots;

/// <summary>
/// Writes and reads the bytes of a snapshot. The head holds "SMSS", the version, the head's own length, the stream's id and sample
/// rate, the number of sections, and each section's name, version, shape hash and length. The sections' states follow in that order.
/// The head and each state end with a <see cref="Checksum"/>, so damage to one state leaves the others usable.
/// </summary>
internal static class SnapshotFormat
{
    public const int Version = 2;

    /// <summary>The length of "SMSS" and the version, with which every version of the format begins.</summary>
    public const int PrefixLength = 8;

    // A buffer that had to grow anew for each of thousands of streams would end on the large object heap each time. So each thread
    // keeps its buffer, unless an unusual snapshot has made it larger than this.
    private const int LargestKeptBuffer = 1 << 20;

    [ThreadStatic]
    private static MemoryStream? _keptBuffer;

    private static ReadOnlySpan<byte> Magic => "SMSS"u8;

    public static byte[] Write(string stream, double sampleRate, IReadOnlyList<SnapshotPart> parts)
    {
        var states = _keptBuffer ?? new MemoryStream();
        _keptBuffer = null;
        states.SetLength(0);
        int[] lengths = [.. parts.Select(part => WriteState(states, part))];

        byte[] head = WriteHead(stream, sampleRate, parts, lengths);
        byte[] snapshot = [.. head, .. states.GetBuffer().AsSpan(0, (int)states.Length)];
        if (states.Capacity <= LargestKeptBuffer)
        {
            _keptBuffer = states;
        }

        return snapshot;
    }

    /// <summary>The version of the format that a snapshot has.</summary>
    /// <exception cref="InvalidDataException">It is no snapshot, or it is newer than this program.</exception>
    public static int VersionOf(byte[] snapshot, string stream)
    {
        if (snapshot.Length < PrefixLength || !snapshot.StartsWith(Magic))
        {
            throw Refusal(stream, "is not a stream snapshot");
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(snapshot.AsSpan(Magic.Length));
        if (version > Version)
        {
            throw Refusal(stream, $"has version {version}, which is newer than this program's version {Version}");
        }

        return version;
    }

    /// <summary>Takes apart a snapshot of the present version. The states of the result are parts of the same array.</summary>
    /// <exception cref="InvalidDataException">The head is damaged, or names another stream.</exception>
    public static StoredSnapshot Read(byte[] snapshot, string stream)
    {
        BinaryPrimitives.TryReadInt32LittleEndian(snapshot.AsSpan(PrefixLength), out int headLength);
        bool fits = headLength >= PrefixLength + sizeof(int) + Checksum.Length && headLength <= snapshot.Length;
        if (!fits || !Checksum.Holds(snapshot.AsSpan(0, headLength)))
        {
            throw Refusal(stream, "is damaged: the checksum of its list of sections does not match");
        }

        StoredSnapshot stored;
        try
        {
            stored = ReadHead(snapshot, headLength);
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            throw Refusal(stream, $"is damaged: {error.Message.TrimEnd('.')}", error);
        }

        if (stored.Stream != stream)
        {
            throw Refusal(stream, "was made for another stream");
        }

        return stored;
    }

    /// <summary>The error for a snapshot of which nothing can be used. The cause continues "The snapshot for this stream".</summary>
    public static InvalidDataException Refusal(string stream, string cause, Exception? inner = null) =>
        new($"The snapshot for {stream} {cause}.", inner);

    /// <summary>Appends a part's state and its checksum, and returns the length of the state.</summary>
    private static int WriteState(MemoryStream states, SnapshotPart part)
    {
        int start = (int)states.Length;
        part.Transfer(StateArchive.SaveTo(states, part.Section.Version));
        int length = (int)states.Length - start;

        states.Write(stackalloc byte[Checksum.Length]);
        Checksum.Seal(states.GetBuffer().AsSpan(start, length + Checksum.Length));
        return length;
    }

    private static byte[] WriteHead(string stream, double sampleRate, IReadOnlyList<SnapshotPart> parts, int[] lengths)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Magic);
        writer.Write(Version);

        // The head's length and its checksum are written as zeros, and filled in once the rest is known.
        writer.Write(0);
        writer.Write(stream);
        writer.Write(sampleRate);
        writer.Write(parts.Count);
        foreach (var (part, length) in parts.Zip(lengths))
        {
            writer.Write(part.Section.Name);
            writer.Write(part.Section.Version);
            writer.Write(part.Section.ShapeHash);
            writer.Write(length);
        }

        writer.Write(0u);
        byte[] head = bytes.ToArray();
        BinaryPrimitives.WriteInt32LittleEndian(head.AsSpan(PrefixLength), head.Length);
        Checksum.Seal(head);
        return head;
    }

    private static StoredSnapshot ReadHead(byte[] snapshot, int headLength)
    {
        using var head = new MemoryStream(snapshot, 0, headLength - Checksum.Length);
        using var reader = new BinaryReader(head);
        head.Position = PrefixLength + sizeof(int);
        string stream = reader.ReadString();
        double sampleRate = reader.ReadDouble();
        if (sampleRate != 0 && !DataTime.IsRate(sampleRate))
        {
            throw new FormatException("the sample rate is out of range");
        }

        var sections = new List<StoredSection>();
        long start = headLength;
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            string name = reader.ReadString();
            int version = reader.ReadInt32();
            ulong shapeHash = reader.ReadUInt64();
            uint length = reader.ReadUInt32();

            long end = start + length + Checksum.Length;
            bool isWhole = end <= snapshot.Length;
            var state = isWhole ? new ArraySegment<byte>(snapshot, (int)start, (int)length) : ArraySegment<byte>.Empty;
            bool isIntact = isWhole && Checksum.Holds(snapshot.AsSpan((int)start..(int)end));
            sections.Add(new StoredSection(name, version, shapeHash, state, isIntact));
            start = end;
        }

        return new StoredSnapshot(stream, sampleRate, sections);
    }
}
