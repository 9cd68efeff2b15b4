using System.Buffers;
using StreamMonitor.Waveforms.MiniSeed;
using StreamMonitor.Waveforms.Sac;

namespace StreamMonitor.Waveforms.Files;

internal enum FileFormat
{
    Unknown,
    Empty,
    MiniSeed,
    Sac,
    Wav,
    Text,
    Gzip,
    Zip,
}

/// <summary>Recognises a format from the first bytes. Of a live input it asks for no more than it needs.</summary>
internal static class FileFormats
{
    private const int BytesSearched = 128 << 10;

    // Live text is recognised from this few bytes, so that a slow writer is not waited for.
    private const int LiveTextBytes = 32;

    private const int CounterLength = 6;
    private static readonly SearchValues<byte> CounterBytes = SearchValues.Create("0123456789 "u8);

    public static FileFormat Of(ByteWindow input, ReadOptions options) => input.Peek(4) switch
    {
        [] => FileFormat.Empty,
        [0x1F, 0x8B, ..] => FileFormat.Gzip,
        [(byte)'P', (byte)'K', 3, 4] => FileFormat.Zip,
        [(byte)'R', (byte)'I', (byte)'F', (byte)'F'] or [(byte)'R', (byte)'F', (byte)'6', (byte)'4'] => FileFormat.Wav,
        _ when input.IsLive && IsPlainlyText(input, options) => FileFormat.Text,
        _ when MiniSeedReader.Begins(input.Peek(Version2Header.FixedLength)) || MiniSeedReader.Begins(input.Peek(128)) =>
            FileFormat.MiniSeed,
        _ when SacHeader.IsBigEndian(input.Peek(SacHeader.Length)) is not null => FileFormat.Sac,
        _ when HoldsRecord(input) => FileFormat.MiniSeed,
        _ => TextEncoding.IsText(input.Peek(BytesSearched), options) ? FileFormat.Text : FileFormat.Unknown,
    };

    public static FormatException Refusal(FileFormat format) => format switch
    {
        FileFormat.Empty => new NoRecordingException("it is empty"),
        FileFormat.Gzip => new FormatException("it is gzipped twice: unpack it once"),
        FileFormat.Zip => new FormatException("it is a zip archive or a spreadsheet: unpack it, or save it as CSV"),
        _ => new NoRecordingException("unknown format: it is neither miniSEED, SAC, WAV nor text"),
    };

    private static bool IsPlainlyText(ByteWindow input, ReadOptions options)
    {
        var bytes = input.Peek(LiveTextBytes);
        return !BeginsLikeSeed(bytes) && TextEncoding.IsText(bytes, options, strays: 0);
    }

    /// <summary>A SEED record opens with text too: a counter of six digits, and then the record's type or nothing but blanks.</summary>
    private static bool BeginsLikeSeed(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < CounterLength + 2 || bytes[..CounterLength].ContainsAnyExcept(CounterBytes))
        {
            return false;
        }

        var rest = bytes[CounterLength..];
        return "VASTDRQM"u8.Contains(rest[0]) || !rest.ContainsAnyExcept((byte)' ');
    }

    /// <summary>The first record may be damaged, or a pipe may have been joined in the middle of one.</summary>
    private static bool HoldsRecord(ByteWindow input)
    {
        for (int size = 1024; size <= BytesSearched; size *= 2)
        {
            if (MiniSeedReader.FindRecord(input.Peek(size)) >= 0)
            {
                return true;
            }
        }

        return false;
    }
}
