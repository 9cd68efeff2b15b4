using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Snapshots;

/// <summary>
/// The frame of a snapshot: "SMSS", a 32-bit version, a hash of what shaped the state, the state, and a CRC-32C of all that.
/// The state is whatever the <c>Transfer</c> methods write, so any change to one of them is a new version.
/// </summary>
internal static class SnapshotEnvelope
{
    private const int Version = 1;
    private const int ChecksumLength = sizeof(uint);
    private const int HeaderLength = 8 + SHA256.HashSizeInBytes;

    // A buffer that had to grow anew for each of thousands of streams would end on the large object heap each time.
    private const int LargestKeptBuffer = 1 << 20;

    [ThreadStatic]
    private static MemoryStream? _buffer;

    private static ReadOnlySpan<byte> Magic => "SMSS"u8;

    public static byte[] Seal(string stream, MonitorProfile profile, Action<StateArchive> transfer)
    {
        var bytes = _buffer ?? new MemoryStream();
        bytes.SetLength(0);
        var archive = StateArchive.SaveTo(bytes);
        bytes.Write(Magic);
        archive.Values<int>([Version]);
        bytes.Write(Shape(stream, profile));
        transfer(archive);
        archive.Values<uint>([Checksum(bytes.GetBuffer().AsSpan(0, (int)bytes.Length))]);
        _buffer = bytes.Capacity <= LargestKeptBuffer ? bytes : null;
        return bytes.ToArray();
    }

    public static void Open(ReadOnlySpan<byte> snapshot, string stream, MonitorProfile profile, Action<StateArchive> transfer)
    {
        InvalidDataException Refusal(string cause, Exception? inner = null) => new($"The snapshot for {stream} {cause}.", inner);
        if (snapshot.Length < 8 || !snapshot.StartsWith(Magic))
        {
            throw Refusal("is not a stream snapshot");
        }

        if (BinaryPrimitives.ReadInt32LittleEndian(snapshot[4..]) is > Version and var version)
        {
            throw Refusal($"has version {version}, which is newer than this program's version {Version}");
        }

        if (snapshot.Length < HeaderLength + ChecksumLength
            || BinaryPrimitives.ReadUInt32LittleEndian(snapshot[^ChecksumLength..]) != Checksum(snapshot[..^ChecksumLength]))
        {
            throw Refusal("is damaged: its checksum does not match");
        }

        if (!snapshot[8..].StartsWith(Shape(stream, profile)))
        {
            throw Refusal("was made for another stream, or with other models, kinds, filters, lags, window or hop");
        }

        using var state = new MemoryStream(snapshot[HeaderLength..^ChecksumLength].ToArray());
        try
        {
            transfer(StateArchive.RestoreFrom(state));
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            throw Refusal($"is damaged: {error.Message.TrimEnd('.')}", error);
        }
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            crc = BitOperations.Crc32C(crc, word);
        }

        foreach (byte value in bytes[^(bytes.Length % sizeof(ulong))..])
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }

    private static byte[] Shape(string stream, MonitorProfile profile)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        void Write(params double[] values)
        {
            writer.Write(values.Length);
            Array.ForEach(values, writer.Write);
        }

        writer.Write(stream);
        writer.Write(profile.LagWindow.Name);
        Write(profile.HighPassHz ?? -1, profile.Decimation, profile.MaxLag, profile.Window, profile.Hop);
        Write([.. profile.Kinds.Distinct().Order().Select(kind => (double)kind)]);
        writer.Write(profile.Models?.Fingerprint ?? []);
        return SHA256.HashData(bytes.ToArray());
    }
}
