using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace StreamMonitor.Engine.Snapshots;

/// <summary>The CRC-32C that follows each piece of a snapshot.</summary>
internal static class Checksum
{
    public const int Length = sizeof(uint);

    /// <summary>Whether a piece ends with the checksum of its other bytes.</summary>
    public static bool Holds(ReadOnlySpan<byte> piece) =>
        piece.Length >= Length && BinaryPrimitives.ReadUInt32LittleEndian(piece[^Length..]) == Of(piece[..^Length]);

    /// <summary>Overwrites the end of a piece with the checksum of its other bytes.</summary>
    public static void Seal(Span<byte> piece) => BinaryPrimitives.WriteUInt32LittleEndian(piece[^Length..], Of(piece[..^Length]));

    private static uint Of(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            crc = BitOperations.Crc32C(crc, word);
        }

        int remainder = bytes.Length % sizeof(ulong);
        foreach (byte value in bytes[^remainder..])
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }
}
