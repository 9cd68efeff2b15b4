using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>Cuts what a server of either version sends into messages, wherever the network has cut it.</summary>
internal sealed class SeedLinkReader(Stream stream, int largestRecord)
{
    // No reply of a SeedLink server is nearly this long, so the peer is something else.
    private const int LongestLine = 4096;

    // "SL", and then six characters: the sequence number in hexadecimal, or "INFO" with a final * if more parts follow.
    private const int Version3Header = 8;

    // "SE", and then the fields below. The station's id comes between this and the payload.
    private const int Version4Header = 17;
    private const int FormatOffset = 2;
    private const int PayloadLengthOffset = 4;
    private const int SequenceOffset = 8;
    private const int StationLengthOffset = 16;

    private byte[] _buffer = new byte[16 << 10];
    private int _start;
    private int _end;

    private static ReadOnlySpan<byte> LineEnd => "\r\n"u8;

    private Span<byte> Unread => _buffer.AsSpan(_start.._end);

    /// <summary>Reads a line whatever it begins with, as a greeting may begin with anything.</summary>
    public async ValueTask<string> ReadLineAsync(CancellationToken stop) => (await LineAsync(stop)).Text;

    /// <exception cref="IOException">The connection ended, or the bytes are not SeedLink.</exception>
    public async ValueTask<SeedLinkMessage> ReadAsync(CancellationToken stop)
    {
        await FillAsync("END".Length, stop);
        return Unread switch
        {
            [(byte)'S', (byte)'L', ..] => await Version3Async(stop),
            [(byte)'S', (byte)'E', ..] => await Version4Async(stop),
            [(byte)'E', (byte)'N', (byte)'D', ..] => new SeedLinkMessage(MessageKind.End, Take(0, "END".Length)),
            _ => await LineAsync(stop),
        };
    }

    private async ValueTask<SeedLinkMessage> LineAsync(CancellationToken stop)
    {
        while (Unread.IndexOf(LineEnd) < 0)
        {
            if (Unread.Length >= LongestLine)
            {
                throw new IOException("the server does not speak SeedLink");
            }

            await FillAsync(Unread.Length + 1, stop);
        }

        int length = Unread.IndexOf(LineEnd);
        var line = Take(0, length + LineEnd.Length);
        return new SeedLinkMessage(MessageKind.Line, line[..length]);
    }

    /// <summary>The packet has no length of its own. That is in the record, and is not always 512.</summary>
    private async ValueTask<SeedLinkMessage> Version3Async(CancellationToken stop)
    {
        int length = MiniSeedPacket.LeastBytes;
        do
        {
            await FillAsync(Version3Header + length, stop);
            length = Checked(MiniSeedPacket.Length(Unread[Version3Header..]));
        }
        while (Unread.Length < Version3Header + length);

        var header = Unread["SL".Length..Version3Header];
        if (header.StartsWith("INFO"u8))
        {
            var kind = header[^1] == '*' ? MessageKind.InfoPart : MessageKind.Info;
            return new SeedLinkMessage(kind, Take(Version3Header, length));
        }

        if (!ulong.TryParse(header, NumberStyles.AllowHexSpecifier, null, out ulong sequence))
        {
            throw new IOException($"a packet begins with {DisplayText.Quote(Encoding.ASCII.GetString(Unread[..Version3Header]))}");
        }

        return new SeedLinkMessage(MessageKind.Data, Take(Version3Header, length), sequence);
    }

    private async ValueTask<SeedLinkMessage> Version4Async(CancellationToken stop)
    {
        await FillAsync(Version4Header, stop);
        int headerLength = Version4Header + Unread[StationLengthOffset];
        int payloadLength = Checked(BinaryPrimitives.ReadUInt32LittleEndian(Unread[PayloadLengthOffset..]));
        await FillAsync(headerLength + payloadLength, stop);

        // The formats are miniSEED 2, miniSEED 3 and JSON.
        var kind = (char)Unread[FormatOffset] switch
        {
            '2' or '3' => MessageKind.Data,
            'J' => MessageKind.Info,
            _ => MessageKind.Other,
        };
        ulong sequence = BinaryPrimitives.ReadUInt64LittleEndian(Unread[SequenceOffset..]);
        return new SeedLinkMessage(kind, Take(headerLength, payloadLength), sequence);
    }

    private int Checked(long length)
    {
        if (length > largestRecord)
        {
            throw new IOException($"a packet of {length} bytes is above Monitor:Limits:RecordBytes, {largestRecord}");
        }

        return (int)length;
    }

    /// <summary>Passes over some unread bytes, and takes those that follow them.</summary>
    private ArraySegment<byte> Take(int skipped, int count)
    {
        var taken = new ArraySegment<byte>(_buffer, _start + skipped, count);
        _start += skipped + count;
        return taken;
    }

    /// <summary>Reads until at least so many bytes are unread.</summary>
    private async ValueTask FillAsync(int count, CancellationToken stop)
    {
        if (_start + count > _buffer.Length)
        {
            byte[] target = count > _buffer.Length ? new byte[count] : _buffer;
            Unread.CopyTo(target);
            _buffer = target;
            _end -= _start;
            _start = 0;
        }

        while (_end - _start < count)
        {
            int read = await stream.ReadAsync(_buffer.AsMemory(_end), stop);
            if (read == 0)
            {
                throw new IOException("the server closed the connection");
            }

            _end += read;
        }
    }
}
