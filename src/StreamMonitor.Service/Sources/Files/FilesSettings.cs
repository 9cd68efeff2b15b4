using System.Text;
using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>The settings of a source of the type <c>files</c>.</summary>
internal sealed record FilesSettings : KindSettings
{
    private const string StandardInput = "-";

    public required SourceSettings Common { get; init; }

    /// <summary>A file, a folder, a glob, or <c>-</c> for standard input.</summary>
    public required string Path { get; init; }

    /// <summary>A multiple of real time. 0 is unpaced.</summary>
    public required double Speed { get; init; }

    /// <summary>Whether to go on reading what is added to the files and the folder.</summary>
    public required bool Follow { get; init; }

    /// <summary>Whether the streams are expected to go on, so that their silence is a fault.</summary>
    public required bool IsLive { get; init; }

    /// <summary>How often a followed path is looked at.</summary>
    public required TimeSpan Poll { get; init; }

    /// <summary>When following, what lies in files that were last written longer ago than this is passed over.</summary>
    public required double? MaxAgeHours { get; init; }

    /// <inheritdoc cref="ReadOptions.Encoding"/>
    public required Encoding? Encoding { get; init; }

    /// <summary>The rate of a table without times.</summary>
    public required double? SampleRate { get; init; }

    /// <inheritdoc cref="ReadOptions.Columns"/>
    public required IReadOnlyList<string> Columns { get; init; }

    /// <inheritdoc cref="ReadOptions.DateOrder"/>
    public required DateOrder? DateOrder { get; init; }

    public bool IsPipe => Path == StandardInput;

    public static FilesSettings Read(SettingsSection section)
    {
        var common = SourceSettings.Read(section);
        string path = section.FilePath("Path", required: true) ?? "";
        bool isPipe = path == StandardInput;
        double speed = section.Number("Speed", 0, 1e6) ?? (isPipe ? 0 : 1);
        bool follow = (section.Flag("Follow") ?? false) && !isPipe;
        var settings = new FilesSettings
        {
            Common = common,
            Path = path,
            Speed = speed,
            Follow = follow,
            IsLive = (section.Flag("Live") ?? true) && (follow || isPipe),
            Poll = section.Seconds("PollSeconds", 0.01, 3600) ?? TimeSpan.FromSeconds(1),
            MaxAgeHours = section.Number("MaxAgeHours", 0, 1e6),
            Encoding = ReadEncoding(section),
            SampleRate = SourceSettings.ReadSampleRate(section),
            Columns = section.List("Column") ?? [],
            DateOrder = section.Choice<DateOrder>("DateOrder"),
        };
        if (section.IsForDaemon && path.Length > 0)
        {
            CheckPath(section, path, follow);
        }

        return settings;
    }

    private static Encoding? ReadEncoding(SettingsSection section)
    {
        string? name = section.Text("Encoding");
        if (name is null)
        {
            return null;
        }

        var encoding = ReadOptions.FindEncoding(name);
        if (encoding is null)
        {
            section.Problem("Encoding", $"{DisplayText.Quote(name)} is not an encoding such as cp1251 or gbk");
        }

        return encoding;
    }

    private static void CheckPath(SettingsSection section, string path, bool follow)
    {
        // A followed folder or glob may have no files so far, but a folder that is not there at all is taken for a typing error.
        bool mayBeEmpty = follow && (Directory.Exists(path) || path.Contains('*'));
        if (!mayBeEmpty)
        {
            RecordingPaths.Expand([path], notice => section.Problem("Path", notice.ToString()));
        }
    }
}
