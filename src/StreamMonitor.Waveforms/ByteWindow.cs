namespace StreamMonitor.Waveforms;

/// <summary>A stream with look-ahead, so that a format can be recognised and damage stepped over even in a pipe.</summary>
internal sealed class ByteWindow(Stream source, long position = 0) : ForwardStream
{
    // A network source opens a window on every packet, so a packet of the usual size gets a small buffer.
    private const int PacketBytes = 512;
    private const int PacketBufferBytes = 2 * PacketBytes;
    private const int FileBufferBytes = 16 * 1024;

    private byte[] _buffer = new byte[source is MemoryStream { Length: <= PacketBytes } ? PacketBufferBytes : FileBufferBytes];
    private int _start;
    private int _end;
    private bool _exhausted;

    /// <summary>The offset in the file of the next byte.</summary>
    public long Offset { get; private set; } = position;

    /// <summary>Whether later bytes may be long in coming, so that a reader must not look further ahead than it has to.</summary>
    public bool IsLive { get; init; }

    /// <summary>Whether the input is known to have ended before its time.</summary>
    public bool IsCutShort => source is UnpackedStream { HasFailed: true };

    /// <summary>The bytes that can be had without waiting.</summary>
    public ReadOnlySpan<byte> Buffered => _buffer.AsSpan(_start, _end - _start);

    /// <summary>The next bytes, without consuming them; fewer only at the end of the input.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        if (_end - _start < count && !_exhausted)
        {
            Fill(count);
        }

        return _buffer.AsSpan(_start, Math.Min(count, _end - _start));
    }

    /// <summary>Reads bytes from far ahead and stays in place. False if they are not there, or the source cannot seek.</summary>
    public bool TryPeekAt(long offset, Span<byte> bytes)
    {
        if (!source.CanSeek || offset + bytes.Length > source.Length)
        {
            return false;
        }

        long place = source.Position;
        source.Position = offset;
        source.ReadExactly(bytes);
        source.Position = place;
        return true;
    }

    /// <summary>Consumes bytes that have been peeked at.</summary>
    public void Advance(int count)
    {
        _start += count;
        Offset += count;
    }

    public override int Read(Span<byte> buffer)
    {
        Peek(1);
        int count = Math.Min(buffer.Length, _end - _start);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        Advance(count);
        return count;
    }

    private void Fill(int count)
    {
        if (_start + count > _buffer.Length)
        {
            // Twice the need, so that stepping a wide window along does not move the buffer at every step.
            byte[] target = 2 * count > _buffer.Length ? new byte[2 * count] : _buffer;
            _buffer.AsSpan(_start, _end - _start).CopyTo(target);
            _buffer = target;
            _end -= _start;
            _start = 0;
        }

        int missing = count - (_end - _start);
        int read = source.ReadAtLeast(_buffer.AsSpan(_end), missing, throwOnEndOfStream: false);
        _end += read;
        _exhausted = read < missing;
    }
}
