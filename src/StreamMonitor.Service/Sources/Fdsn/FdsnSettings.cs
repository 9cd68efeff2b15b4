using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources.Fdsn;

/// <summary>The settings of a source of the type <c>fdsn</c>.</summary>
internal sealed record FdsnSettings : KindSettings
{
    /// <summary>The address of the dataselect service.</summary>
    public required Uri Url { get; init; }

    public required IReadOnlyList<StreamPattern> Patterns { get; init; }

    public required long Start { get; init; }

    /// <summary>The span stops short of this time.</summary>
    public required long End { get; init; }

    /// <summary>The time limit of one request.</summary>
    public required TimeSpan Timeout { get; init; }

    /// <summary>A station service from which to fetch the metadata of the streams.</summary>
    public required Uri? StationService { get; init; }

    public required SourceSettings Common { get; init; }

    public static FdsnSettings Read(SettingsSection section)
    {
        var url = section.Url("Url", required: true);
        var patterns = StreamPattern.Read(section);
        long? start = section.Time("Start", required: true);
        long? end = section.Time("End", required: true);
        var timeout = section.Seconds("TimeoutSeconds", 0.05, 3600) ?? TimeSpan.FromMinutes(2);
        if (end <= start)
        {
            section.Problem("End", "must be after Start");
        }

        return new FdsnSettings
        {
            Url = url ?? HttpAddress.Missing,
            Patterns = patterns,
            Start = start ?? 0,
            End = end ?? 0,
            Timeout = timeout,
            StationService = section.Url("StationService"),
            Common = SourceSettings.Read(section),
        };
    }
}
