using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Exports;

/// <summary>Stored alarms for other programs.</summary>
internal static class AlarmFormats
{
    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static readonly string[] CsvColumns =
    [
        "id", "kind", "state", "stream", "onset", "time", "statistic", "threshold", "model", "probability", "summary", "network",
        "acknowledged", "label", "peak", "physicalPeak", "physicalUnit", "durationSeconds", "channels", "sOnset",
        "originTime", "latitude", "longitude", "depthKm", "rmsSeconds", "magnitude", "revision", "withdrawn",
    ];

    /// <param name="output">For the text.</param>
    /// <param name="format"><c>json</c> (JSON Lines) and <c>csv</c> have every change; <c>quakeml</c> has each alarm's latest.</param>
    /// <param name="changes">In the order to write them.</param>
    public static void Write(TextWriter output, string format, IEnumerable<StoredChange> changes)
    {
        if (format == "quakeml")
        {
            QuakeMl.Write(output, [.. changes.Where(each => each.IsLatest).Select(each => each.Change)]);
            return;
        }

        var records = changes.Select(ToJson);
        foreach (string line in format == "csv"
            ? records.Select(CsvRow).Prepend(string.Join(',', CsvColumns))
            : records.Select(json => json.ToJsonString(Readable)))
        {
            output.WriteLine(line);
        }
    }

    internal static JsonObject ToJson(StoredChange stored)
    {
        var json = stored.Change.ToJson();
        if (stored.Acknowledged is { } time)
        {
            json["acknowledged"] = DataTime.Format(time, decimals: 3);
        }

        if (stored.Label is { } label)
        {
            json["label"] = label;
        }

        return json;
    }

    private static string CsvRow(JsonObject record) => string.Join(',', CsvColumns.Select(column => Cell(Field(record, column))));

    private static JsonNode? Field(JsonObject record, string column) => column switch
    {
        "originTime" => record["origin"]?["time"],
        "latitude" or "longitude" or "depthKm" or "rmsSeconds" => record["origin"]?[column],
        _ => record[column],
    };

    private static string Cell(JsonNode? value) => value switch
    {
        JsonArray items => CsvCell.Of(string.Join(' ', items.Select(item => (string?)item))),
        JsonValue known when known.TryGetValue(out string? text) => CsvCell.Of(text),
        _ => $"{value}",
    };
}
