using System.Text;

namespace StreamMonitor.Waveforms;

/// <summary>How to read recordings. Bad input never throws: it goes to <paramref name="Report"/>, and reading carries on.</summary>
/// <param name="Report">Receives errors and notes.</param>
/// <param name="SampleRate">The rate in Hz of text without times; 1 if null.</param>
/// <param name="RateOptionName">What the user calls that rate, for messages.</param>
internal sealed record ReadOptions(Action<InputNotice> Report, double? SampleRate = null, string RateOptionName = "--rate")
{
    public InputLimits Limits { get; init; } = new();

    /// <summary>The columns or WAV channels to read, by name or by number from 1; an entry may be a comma list. Empty means all.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>How to read a date such as 01/02/2024. Null leaves it to the file's own dates to show.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>Of text without a byte-order mark. Null means UTF-8, or else Windows-1252 with a note.</summary>
    public Encoding? Encoding { get; init; }

    public OptionNames Names { get; init; } = OptionNames.Flags;

    /// <summary>The encoding with a name such as <c>gbk</c>, <c>cp1251</c> or <c>1251</c>; null if there is none.</summary>
    public static Encoding? FindEncoding(string name) => TextEncoding.Find(name);
}

internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>What the user calls the options, for messages.</summary>
internal sealed record OptionNames(string Column, string DateOrder, string Encoding)
{
    public static OptionNames Flags { get; } = new("--column", "--date-order", "--encoding");

    public static OptionNames Settings { get; } = new("the source's Column", "the source's DateOrder", "the source's Encoding");
}

/// <summary>The largest inputs that are taken. The names are those of the settings.</summary>
internal sealed record InputLimits
{
    /// <summary>Of one miniSEED record, SeedLink packet or MQTT message.</summary>
    public int RecordBytes { get; init; } = 10 << 20;

    /// <summary>Of one line of text.</summary>
    public int LineBytes { get; init; } = 4 << 20;

    /// <summary>Of the body of one ingest request.</summary>
    public int RequestBytes { get; init; } = 16 << 20;

    /// <summary>Of what one gzipped file unpacks to.</summary>
    public long DecompressedBytes { get; init; } = 16L << 30;

    /// <summary>The setting that <see cref="DecompressedBytes"/> comes from, for messages.</summary>
    public string DecompressedSetting { get; init; } = nameof(DecompressedBytes);

    internal static string Describe(string setting, long bytes) => $"the limit of {bytes} bytes (Monitor:Limits:{setting})";
}
