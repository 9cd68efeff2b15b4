using System.CommandLine;
using StreamMonitor.Cli.Options;

namespace StreamMonitor.Cli.Commands.Replay;

/// <summary>The flags that name a span of time at a dataselect service. They stand for the keys of an <c>fdsn</c> source.</summary>
internal sealed class FdsnOptions(Command command)
{
    public const string SourceName = "--fdsn";

    private readonly Option<string> _url =
        command.Text("--fdsn", "URL", "Instead of files, fetch --streams from --start to --end at this dataselect service.");

    private readonly Option<string[]> _streams = command.Streams();
    private readonly Option<string> _start = command.Text("--start", "TIME", "For --fdsn, as in 2024-01-31T23:00:00Z.");
    private readonly Option<string> _end = command.Text("--end", "TIME", "For --fdsn.");

    private readonly Option<string> _stationService =
        command.Text("--station-service", "URL", "For --fdsn, fetch the coordinates and responses from this station service.");

    /// <summary>The settings of the source, or none if the flags are not used.</summary>
    public (string Key, string? Value)[] Keys(ParseResult parsed)
    {
        (string Key, string? Value)[] keys =
        [
            ($"Sources:{SourceName}:Url", parsed.GetValue(_url)),
            ($"Sources:{SourceName}:Streams", parsed.CommaList(_streams)),
            ($"Sources:{SourceName}:Start", parsed.GetValue(_start)),
            ($"Sources:{SourceName}:End", parsed.GetValue(_end)),
        ];
        string? stationService = parsed.GetValue(_stationService);
        if (keys.All(key => key.Value is null))
        {
            return stationService is null ? [] : throw new UsageException("--station-service goes with --fdsn; for files, use --stations");
        }

        if (keys.Any(key => key.Value is null))
        {
            throw new UsageException("--fdsn, --streams, --start and --end go together");
        }

        return [($"Sources:{SourceName}:Type", "fdsn"), ($"Sources:{SourceName}:StationService", stationService), .. keys];
    }
}
