using System.Numerics;
using System.Text.Json;
using Dapper;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Service.Storage;

/// <summary>A good answer of a source's station service.</summary>
/// <param name="Question">What was asked, so that an answer from before a change of the settings can be told.</param>
/// <param name="Fetched">Wall time, in nanoseconds since 1970.</param>
/// <param name="Inventory">What the answer held.</param>
internal sealed record StationAnswer(string Question, long Fetched, Inventory Inventory);

/// <summary>The table <c>station_answers</c>, which has the latest good answer for each source.</summary>
internal static class StationAnswerRows
{
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>The source's answer, unless it is the one that was fetched at <paramref name="known"/>, or there is none.</summary>
    /// <exception cref="JsonException">The row is damaged.</exception>
    public static StationAnswer? StationAnswer(this AlarmStore store, string source, long known)
    {
        const string Sql = "SELECT question, fetched, epochs FROM station_answers WHERE source = @source AND fetched <> @known";
        var (question, fetched, json) = store.Connection.QuerySingleOrDefault<(string, long, string?)>(Sql, new { source, known });
        if (json is null)
        {
            return null;
        }

        var epochs = JsonSerializer.Deserialize<StoredEpoch?[]>(json, Options) ?? [];
        return new StationAnswer(question, fetched, new Inventory([.. epochs.OfType<StoredEpoch>().Select(epoch => epoch.ToEpoch())]));
    }

    public static void SaveStationAnswer(this AlarmStore store, string source, StationAnswer answer)
    {
        const string Sql = """
            INSERT INTO station_answers VALUES (@source, @question, @fetched, @epochs)
            ON CONFLICT (source) DO UPDATE SET question = excluded.question, fetched = excluded.fetched, epochs = excluded.epochs
            """;
        string epochs = JsonSerializer.Serialize(answer.Inventory.Epochs.Select(StoredEpoch.Of), Options);
        store.Connection.Execute(Sql, new { source, question = answer.Question, fetched = answer.Fetched, epochs });
    }

    // These three records are the stored format. They are apart from the engine's own, so that those are free to change.
    private sealed record StoredEpoch(
        string Station,
        string? Channel,
        long Start,
        long End,
        double Latitude,
        double Longitude,
        double Elevation,
        StoredResponse? Response)
    {
        public static StoredEpoch Of(Epoch epoch)
        {
            var (station, latitude, longitude, elevation) = epoch.Site;
            var response = epoch.Response is null ? null : StoredResponse.Of(epoch.Response);
            return new StoredEpoch(station, epoch.Channel, epoch.Start, epoch.End, latitude, longitude, elevation, response);
        }

        public Epoch ToEpoch() =>
            new(new Site(Station, Latitude, Longitude, Elevation), Start, End) { Channel = Channel, Response = Response?.ToResponse() };
    }

    private sealed record StoredResponse(double Sensitivity, string Unit, double FrequencyHz, StoredRoot[] Poles, StoredRoot[] Zeros)
    {
        public static StoredResponse Of(Response response) =>
            new(response.Sensitivity, response.Unit, response.FrequencyHz, Store(response.Poles), Store(response.Zeros));

        public Response ToResponse() =>
            new(Sensitivity, Unit) { FrequencyHz = FrequencyHz, Poles = Restore(Poles), Zeros = Restore(Zeros) };

        private static StoredRoot[] Store(IEnumerable<Complex> roots) =>
            [.. roots.Select(root => new StoredRoot(root.Real, root.Imaginary))];

        private static Complex[] Restore(StoredRoot[] roots) => [.. roots.Select(root => new Complex(root.Real, root.Imaginary))];
    }

    private readonly record struct StoredRoot(double Real, double Imaginary);
}
