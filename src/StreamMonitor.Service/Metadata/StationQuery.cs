using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Sources.Fdsn;
using StreamMonitor.Service.Sources.SeedLink;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Metadata;

/// <summary>What one source asks of an FDSN station service: the responses of its streams, over its span of time.</summary>
/// <param name="Source">The name of the source.</param>
/// <param name="Url">The address of the host, of the service, or of its query. It may hold a login.</param>
/// <param name="Patterns">The source's streams.</param>
/// <param name="Start">When the source's data begins, or null if it takes new data only.</param>
/// <param name="End">When the source's data ends, or null if it is live.</param>
internal sealed record StationQuery(string Source, Uri Url, IReadOnlyList<StreamPattern> Patterns, long? Start, long? End) : KindSettings
{
    // A live source catches up on old data after an outage, so it also needs the epochs that have ended lately.
    private const long LookBack = 30 * 86_400 * DataTime.Second;

    // This many codes keep an address well within the 2000 characters that every server takes.
    private const int StationsPerRequest = 100;

    /// <summary>Differs whenever the question does. It holds no login, and does not depend on the present time.</summary>
    public string Identity => string.Join(' ', [Address, $"{Start}", $"{End}", .. Selections()]);

    private string Address => FdsnService.QueryAddress(Url, "station/1/query");

    /// <summary>Null if the source names no station service.</summary>
    public static StationQuery? Of(Source source) => source switch
    {
        FdsnSource { Settings: { StationService: { } url } own } => new(source.Name, url, own.Patterns, own.Start, own.End),
        SeedLinkSource { Settings: { StationService: { } url } own } => new(source.Name, url, own.Patterns, own.Start, End: null),
        _ => null,
    };

    /// <summary>The addresses to get. A POST could ask for everything at once, but would not survive a redirect to HTTPS.</summary>
    public IEnumerable<Uri> Requests(long now)
    {
        string span = End is { } end
            ? $"start={Format(Start ?? end)}&end={Format(end + DataTime.Second - 1)}"
            : $"start={Format(Math.Min(Start ?? now, now - LookBack))}";
        return Selections().Select(codes => new Uri($"{Address}?{codes}&{span}&level=response"));
    }

    /// <summary>To the second, and without a zone, as every service takes it.</summary>
    private static string Format(long time) => DataTime.Format(time).Split('.')[0];

    /// <summary>Patterns that differ only in the station share a request.</summary>
    private IEnumerable<string> Selections()
    {
        foreach (var group in Patterns.Distinct().GroupBy(pattern => (pattern.Network, pattern.Location, pattern.Channel)))
        {
            var (network, location, channel) = group.Key;
            foreach (string[] stations in group.Select(pattern => pattern.Station).Chunk(StationsPerRequest))
            {
                yield return FdsnService.Selection(network, string.Join(',', stations), location, channel);
            }
        }
    }
}
