using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamMonitor.TimeSeries;

/// <summary>
/// Carries a streaming object's state to or from bytes. One <c>Transfer</c> method per class serves both directions,
/// so saving and restoring cannot drift apart. Values are little-endian, as on every platform that .NET ships for.
/// </summary>
internal sealed class StateArchive
{
    private readonly Stream _bytes;

    private StateArchive(Stream bytes, bool isRestoring, int version)
    {
        _bytes = bytes;
        IsRestoring = isRestoring;
        Version = version;
    }

    public bool IsRestoring { get; }

    /// <summary>The version of the state: the present one when saving, and the stored one when restoring.</summary>
    public int Version { get; }

    public static StateArchive SaveTo(Stream bytes, int version) => new(bytes, isRestoring: false, version);

    public static StateArchive RestoreFrom(Stream bytes, int version) => new(bytes, isRestoring: true, version);

    public void Value<T>(ref T value)
        where T : unmanaged => Values(new Span<T>(ref value));

    public void Values<T>(Span<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        if (IsRestoring)
        {
            _bytes.ReadExactly(bytes);
        }
        else
        {
            _bytes.Write(bytes);
        }
    }

    /// <summary>For <see cref="Finite"/> values that are mostly zero: a mask for each 64, and then the others.</summary>
    public void Sparse(Span<double> values)
    {
        for (var rest = MemoryMarshal.Cast<double, long>(values); !rest.IsEmpty; rest = rest[Math.Min(64, rest.Length)..])
        {
            var group = rest[..Math.Min(64, rest.Length)];
            ulong present = 0;
            for (int i = 0; i < group.Length; i++)
            {
                present |= (group[i] != 0 ? 1UL : 0) << i;
            }

            Value(ref present);
            if (IsRestoring)
            {
                group.Clear();
            }

            for (present &= ulong.MaxValue >> (64 - group.Length); present != 0; present &= present - 1)
            {
                Finite(ref MemoryMarshal.Cast<long, double>(group)[BitOperations.TrailingZeroCount(present)], "a sum");
            }
        }
    }

    public void Text(ref string text)
    {
        char[] characters = text.ToCharArray();
        int length = characters.Length;
        Length<char>(ref length);
        Array.Resize(ref characters, length);
        Values<char>(characters);
        text = new string(characters);
    }

    /// <summary>Transfers the length of what follows, and refuses one that the rest has no room for, before it is allocated.</summary>
    public void Length<T>(ref int length)
        where T : unmanaged
    {
        Value(ref length);
        Require(length >= 0 && length <= (_bytes.Length - _bytes.Position) / Unsafe.SizeOf<T>(), "a length");
    }

    /// <summary>Transfers a number that alarms report or are decided by. It must leave room to be rounded and added to.</summary>
    public void Finite(ref double value, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        Value(ref value);
        Require(Math.Abs(value) <= 1e250, name);
    }

    /// <summary>Transfers a running total, which must leave room to count on.</summary>
    public void Total(ref long total, [CallerArgumentExpression(nameof(total))] string name = "")
    {
        Value(ref total);
        Require(total is >= 0 and <= long.MaxValue / 4, name);
    }

    /// <summary>Refuses a restored state that no stream could have led to. A checksum does not vouch for whoever wrote it.</summary>
    public void Require(bool holds, string what)
    {
        if (IsRestoring && !holds)
        {
            throw new InvalidDataException($"{what} is out of range");
        }
    }

    /// <summary>Transfers a length or an index, and refuses one outside 0 to <paramref name="max"/>.</summary>
    public void Count(ref int count, int max, [CallerArgumentExpression(nameof(count))] string name = "")
    {
        Value(ref count);
        if (count < 0 || count > max)
        {
            throw new InvalidDataException($"{name} is {count}, outside 0 to {max}");
        }
    }
}
