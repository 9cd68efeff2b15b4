using System.IO.Compression;

namespace StreamMonitor.Waveforms;

/// <summary>The content of a gzipped file. A fault is reported and ends the stream, so that what came before it is still used.</summary>
internal sealed class UnpackedStream : ForwardStream
{
    private readonly Packed _packed;
    private readonly GZipStream _gzip;
    private readonly InputLimits _limits;
    private readonly FileNotices _notices;
    private long _length;

    public UnpackedStream(Stream source, InputLimits limits, FileNotices notices)
    {
        _packed = new Packed(source);
        _limits = limits;
        _notices = notices;
        _gzip = new GZipStream(_packed, CompressionMode.Decompress);
    }

    public bool HasFailed { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int count = HasFailed ? 0 : _gzip.Read(buffer);
            _length += count;
            if (_length > _limits.DecompressedBytes && count > 0)
            {
                Fail($"it unpacks to more than {InputLimits.Describe(_limits.DecompressedSetting, _limits.DecompressedBytes)}");
                return count - (int)(_length - _limits.DecompressedBytes);
            }

            // GZipStream takes a cut file for a whole one. A whole one ends with the unpacked size of its last member.
            if (count == 0 && !HasFailed && _packed.HasEnded && _packed.LastWord > _length)
            {
                Fail("its gzip data is cut short");
            }

            return count;
        }
        catch (InvalidDataException)
        {
            Fail($"its gzip data is damaged, which showed after {_length} unpacked bytes");
            return 0;
        }
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        _packed.Dispose();
        base.Dispose(disposing);
    }

    private void Fail(string cause)
    {
        HasFailed = true;
        _notices.Fail(cause);
    }

    /// <summary>Passes the gzipped bytes on, and keeps the last four of them as a little-endian number.</summary>
    private sealed class Packed(Stream source) : ForwardStream
    {
        public bool HasEnded { get; private set; }

        public uint LastWord { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int count = source.Read(buffer);
            HasEnded = count == 0;
            foreach (byte value in buffer[Math.Max(0, count - sizeof(uint))..count])
            {
                LastWord = (LastWord >> 8) | ((uint)value << 24);
            }

            return count;
        }
    }
}
