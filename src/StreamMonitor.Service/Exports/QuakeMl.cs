using System.Xml;
using System.Xml.Linq;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Exports;

/// <summary>
/// Alarms as QuakeML 1.2. A network alarm is an event with its picks, origin and magnitude, and an event alarm that belongs to none
/// is an event with its own picks. A withdrawn alarm is left out, because most readers would count it whatever its type said.
/// </summary>
internal static class QuakeMl
{
    // The schema's limit on a code.
    private const int LongestCode = 8;

    private const double MetresPerKm = 1000;

    private static readonly XNamespace Root = "http://quakeml.org/xmlns/quakeml/1.2";
    private static readonly XNamespace Bed = "http://quakeml.org/xmlns/bed/1.2";

    // The commonest of the schema's closed list. Any other class goes into the comment only.
    private static readonly string[] EventTypes =
    [
        "earthquake", "explosion", "quarry blast", "mining explosion", "chemical explosion", "nuclear explosion", "collapse", "rock burst",
        "landslide", "rockslide", "avalanche", "snow avalanche", "ice quake", "thunder", "sonic boom", "volcanic eruption", "meteorite",
    ];

    /// <param name="output">For the text.</param>
    /// <param name="alarms">The latest change of each.</param>
    public static void Write(TextWriter output, IReadOnlyList<Alarm> alarms)
    {
        var networks = alarms.Where(alarm => alarm is { Kind: AlarmKind.Network, IsWithdrawn: false }).ToList();
        var events = alarms.Where(alarm => alarm.Kind == AlarmKind.Event).ToList();
        var components = events.DistinctBy(each => each.Id).ToDictionary(each => each.Id, each => each.Components);
        var catalogue = networks.Concat(LoneEvents(events, networks)).OrderBy(alarm => alarm.Onset);
        var document = new XElement(
            Root + "quakeml",
            new XAttribute(XNamespace.Xmlns + "q", Root),
            new XAttribute("xmlns", Bed),
            Resource("eventParameters", Id("catalog"), catalogue.Select(alarm => Event(alarm, components))));
        output.WriteLine($"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{document}");
    }

    /// <summary>The picks of older records do not name their events, so those are also known by stream and onset.</summary>
    private static IEnumerable<Alarm> LoneEvents(List<Alarm> events, List<Alarm> networks)
    {
        var picks = networks.SelectMany(network => network.Picks).ToList();
        var networkIds = networks.Select(network => network.Id).ToHashSet<string?>();
        var pickedIds = picks.Select(pick => pick.Event).ToHashSet();
        var pickedOnsets = picks.Select(pick => (pick.Stream, Time(pick.Onset))).ToHashSet();
        return events.Where(each =>
            !networkIds.Contains(each.Network) && !pickedIds.Contains(each.Id) && !pickedOnsets.Contains((each.Stream, Time(each.Onset))));
    }

    /// <param name="alarm">A network alarm or a lone event.</param>
    /// <param name="components">Those of each event alarm, by its id.</param>
    private static XElement Event(Alarm alarm, Dictionary<string, string?> components)
    {
        var element = Resource("event", Id($"event/{alarm.Id}"));
        string? type = alarm.Model?.Replace('_', ' ').Replace('-', ' ').ToLowerInvariant();
        if (EventTypes.Contains(type))
        {
            element.Add(Element("type", type), Element("typeCertainty", "suspected"));
        }

        element.Add(Element("comment", Element("text", Plain($"{alarm.Stream}: {alarm.Summary}"))));
        foreach (var (i, pick) in PicksOf(alarm).Index())
        {
            string stream = ChannelOf(pick, components.GetValueOrDefault(pick.Event ?? ""));
            element.Add(Resource(
                "pick", PickId(alarm, i), Quantity("time", Time(pick.Onset)), WaveformId(stream), PhaseOf("phaseHint", pick), Automatic()));
        }

        if (alarm.Origin is { } origin)
        {
            element.Add(OriginOf(alarm, origin), Element("preferredOriginID", OriginId(alarm)));
        }

        if (alarm is { Origin: not null, Magnitude: { } magnitude })
        {
            string id = Id($"magnitude/{alarm.Id}/{alarm.Revision}");
            element.Add(Resource(
                "magnitude", id, Quantity("mag", magnitude), Element("type", "ML"), Element("originID", OriginId(alarm)), Automatic()));
            element.Add(Element("preferredMagnitudeID", id));
        }

        return element;
    }

    private static IReadOnlyList<Pick> PicksOf(Alarm alarm)
    {
        if (alarm.Picks.Count > 0)
        {
            return alarm.Picks;
        }

        var first = new Pick(alarm.Stream, alarm.Onset) { Event = alarm.Id };
        return alarm.SOnset is { } sOnset ? [first, first with { Onset = sOnset, Phase = Phase.S }] : [first];
    }

    /// <summary>A sensor's P goes to its vertical channel, and its S to a horizontal. Without its components, its id stands.</summary>
    private static string ChannelOf(Pick pick, string? components)
    {
        if (string.IsNullOrEmpty(components))
        {
            return pick.Stream;
        }

        bool wantsVertical = pick.Phase != Phase.S;
        return pick.Stream + components.FirstOrDefault(letter => (letter == SensorName.Vertical) == wantsVertical, components[0]);
    }

    /// <summary>A pick without a residual is from a station without coordinates. It has an arrival that weighs nothing.</summary>
    private static XElement OriginOf(Alarm alarm, Origin origin)
    {
        var used = alarm.Picks.Where(pick => pick.ResidualSeconds is not null).ToList();
        var quality = Element(
            "quality",
            Element("associatedPhaseCount", alarm.Picks.Count),
            Element("usedPhaseCount", used.Count),
            Element("associatedStationCount", CountStations(alarm.Picks)),
            Element("usedStationCount", CountStations(used)),
            Element("standardError", origin.RmsSeconds));
        var arrivals = alarm.Picks.Select((pick, i) => Resource(
            "arrival",
            Id($"arrival/{alarm.Id}/{alarm.Revision}/{i}"),
            Element("pickID", PickId(alarm, i)),
            PhaseOf("phase", pick),
            pick.ResidualSeconds is { } residual ? Element("timeResidual", residual) : null,
            Element("timeWeight", pick.ResidualSeconds is null ? 0 : 1)));
        return Resource(
            "origin",
            OriginId(alarm),
            Quantity("time", Time(origin.Time)),
            Quantity("latitude", origin.Latitude),
            Quantity("longitude", origin.Longitude),
            Quantity("depth", Math.Round(origin.DepthKm * MetresPerKm)),
            quality,
            Automatic(),
            arrivals);
    }

    /// <summary>A stream whose id is too long for a code is named in full in the event's comment.</summary>
    private static XElement WaveformId(string stream)
    {
        static XAttribute Code(string name, string code) => new(name, string.Concat(Plain(code).Take(LongestCode)));
        var codes = SeedCodes.Of(stream);
        return Element(
            "waveformID",
            Code("networkCode", codes.Network),
            Code("stationCode", codes.Station),
            Code("locationCode", codes.Location),
            Code("channelCode", codes.Channel));
    }

    private static int CountStations(IEnumerable<Pick> picks) => picks.DistinctBy(pick => StationName.Of(pick.Stream)).Count();

    /// <summary>An onset that was given no phase is a station's first, and is taken for P.</summary>
    private static XElement PhaseOf(string name, Pick pick) => Element(name, (pick.Phase ?? Phase.P).ToString());

    private static string Id(string path) => $"smi:local/streammon/{path}";

    private static string PickId(Alarm alarm, int index) => Id($"pick/{alarm.Id}/{index}");

    // A revised solution is a new origin of the same event.
    private static string OriginId(Alarm alarm) => Id($"origin/{alarm.Id}/{alarm.Revision}");

    private static XElement Element(string name, params object?[] content) => new(Bed + name, content);

    private static XElement Resource(string name, string id, params object?[] content) =>
        Element(name, new XAttribute("publicID", id), content);

    private static XElement Quantity(string name, object value) => Element(name, Element("value", value));

    private static XElement Automatic() => Element("evaluationMode", "automatic");

    private static string Time(long time) => DataTime.Format(time, decimals: 6);

    private static string Plain(string text) => string.Concat(DisplayText.Escape(text).Select(c => XmlConvert.IsXmlChar(c) ? c : '?'));
}
