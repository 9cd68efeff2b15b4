using System.Text.Json.Nodes;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Alarms;

/// <summary>The alarm record, as the terminal and every hook get it.</summary>
internal static class AlarmJson
{
    private const int Schema = 1;

    public static JsonObject ToJson(this Alarm alarm)
    {
        var json = new JsonObject
        {
            ["schema"] = Schema,
            ["id"] = alarm.Id,
            ["kind"] = alarm.Kind.Name(),
            ["state"] = alarm.State.Name(),
            ["stream"] = alarm.Stream,
            ["onset"] = Microseconds(alarm.Onset),
            ["time"] = Microseconds(alarm.Time),
            ["statistic"] = Math.Round(alarm.Statistic, 3),
            ["threshold"] = Math.Round(alarm.Threshold, 3),
            ["model"] = alarm.Model,
            ["probability"] = alarm.Probability,
            ["summary"] = alarm.Summary,
        };
        json.AddIfPresent("leading", alarm.Leading);
        var classes = alarm.Probabilities?.Classes.Select(each => KeyValuePair.Create(each.Name, (JsonNode?)each.Probability));
        json.AddIfPresent("probabilities", classes is null ? null : new JsonObject(classes));
        json.AddIfPresent("successor", alarm.Successor);
        json.AddIfPresent("cause", alarm.Cause);
        var frequencies = alarm.FrequenciesHz is var (first, second) ? new JsonArray((JsonNode)first, (JsonNode)second) : null;
        json.AddIfPresent("frequenciesHz", frequencies);
        json.AddIfPresent("linearityPValue", alarm.LinearityPValue);
        if (alarm.Kind == AlarmKind.Event)
        {
            AddEventFields(json, alarm);
        }
        else if (alarm.Kind == AlarmKind.Network)
        {
            AddNetworkFields(json, alarm);
        }

        return json;
    }

    /// <summary>Reads a record back. Its times are given apart, because the record rounds them and the id depends on every digit.</summary>
    public static Alarm Parse(string record, long onset, long time)
    {
        var json = JsonNode.Parse(record)!;
        return new Alarm
        {
            Kind = Enum.Parse<AlarmKind>((string)json["kind"]!, ignoreCase: true),
            State = Enum.Parse<AlarmState>((string)json["state"]!, ignoreCase: true),
            Stream = (string)json["stream"]!,
            Onset = onset,
            Time = time,
            Statistic = (double)json["statistic"]!,
            Threshold = (double)json["threshold"]!,
            Summary = (string)json["summary"]!,
            Model = (string?)json["model"],
            Leading = (string?)json["leading"],
            Probability = (double?)json["probability"],
            Probabilities = json["probabilities"] is JsonObject classes
                ? new ClassProbabilities([.. classes.Select(each => (each.Key, (double)each.Value!))])
                : null,
            Successor = (string?)json["successor"],
            Cause = (string?)json["cause"],
            FrequenciesHz = json["frequenciesHz"] is { } pair ? ((double)pair[0]!, (double)pair[1]!) : null,
            LinearityPValue = (double?)json["linearityPValue"],
            Network = (string?)json["network"],
            Peak = (double?)json["peak"],
            PhysicalPeak = json["physicalPeak"] is { } peak ? new Quantity((double)peak, (string)json["physicalUnit"]!) : null,
            WoodAndersonNanometres = (double?)json["woodAndersonNanometres"],
            Components = json["channels"] is JsonArray channels ? string.Concat(channels.Select(id => ((string)id!)[^1])) : null,
            SOnset = json["sOnset"] is { } sOnset ? ParseTime(sOnset) : null,
            Picks = json["picks"]?.AsArray().Select(pick => ParsePick(pick!)).ToArray() ?? Array.Empty<Pick>(),
            Origin = json["origin"] is { } origin ? ParseOrigin(origin) : null,
            Magnitude = (double?)json["magnitude"],
            IsWithdrawn = (bool?)json["withdrawn"] ?? false,
            IsRevised = (bool?)json["revised"] ?? false,
            Revision = (int?)json["revision"] ?? 0,
        };
    }

    public static string Name(this AlarmKind kind) => kind.ToString().ToLowerInvariant();

    public static string Name(this AlarmState state) => state.ToString().ToLowerInvariant();

    private static void AddEventFields(JsonObject json, Alarm alarm)
    {
        json.AddIfPresent("network", alarm.Network);
        json["peak"] = alarm.Peak;
        json.AddIfPresent("physicalPeak", alarm.PhysicalPeak?.Value);
        json.AddIfPresent("physicalUnit", alarm.PhysicalPeak?.Unit);
        json.AddIfPresent("woodAndersonNanometres", alarm.WoodAndersonNanometres);
        json["durationSeconds"] = Math.Round(Math.Max(0, DataTime.SecondsBetween(alarm.Onset, alarm.Time)), 6);
        if (alarm.Components is not null)
        {
            json["channels"] = new JsonArray([.. alarm.Channels().Select(id => (JsonNode)id)]);
            json["sOnset"] = alarm.SOnset is { } sOnset ? Microseconds(sOnset) : null;
        }
    }

    private static void AddNetworkFields(JsonObject json, Alarm alarm)
    {
        json.AddIfPresent("picks", alarm.Picks.Count > 0 ? new JsonArray([.. alarm.Picks.Select(PickJson)]) : null);
        json["origin"] = alarm.Origin is { } origin ? OriginJson(origin) : null;
        json["magnitude"] = alarm.Magnitude;
        json["revision"] = alarm.Revision;
        json.AddIfPresent("revised", alarm.IsRevised ? true : null);
        json.AddIfPresent("withdrawn", alarm.IsWithdrawn ? true : null);
    }

    private static JsonObject PickJson(Pick pick)
    {
        var json = new JsonObject { ["stream"] = pick.Stream, ["onset"] = Microseconds(pick.Onset) };
        json.AddIfPresent("phase", pick.Phase?.ToString());
        json.AddIfPresent("residualSeconds", pick.ResidualSeconds);
        json.AddIfPresent("event", pick.Event);
        return json;
    }

    private static JsonObject OriginJson(Origin origin) => new()
    {
        ["time"] = Microseconds(origin.Time),
        ["latitude"] = origin.Latitude,
        ["longitude"] = origin.Longitude,
        ["depthKm"] = origin.DepthKm,
        ["rmsSeconds"] = origin.RmsSeconds,
    };

    private static Pick ParsePick(JsonNode json) => new((string)json["stream"]!, ParseTime(json["onset"]!))
    {
        Phase = (string?)json["phase"] is { } phase ? Enum.Parse<Phase>(phase) : null,
        ResidualSeconds = (double?)json["residualSeconds"],
        Event = (string?)json["event"],
    };

    private static Origin ParseOrigin(JsonNode json) => new(
        ParseTime(json["time"]!),
        (double)json["latitude"]!,
        (double)json["longitude"]!,
        (double)json["depthKm"]!,
        (double)json["rmsSeconds"]!);

    private static long ParseTime(JsonNode json) => DataTime.TryParse((string)json!, out long time) ? time : 0;

    private static void AddIfPresent(this JsonObject json, string name, JsonNode? value)
    {
        if (value is not null)
        {
            json[name] = value;
        }
    }

    // Many receivers refuse more than six decimals.
    private static string Microseconds(long time) => DataTime.Format(time, decimals: 6);
}
