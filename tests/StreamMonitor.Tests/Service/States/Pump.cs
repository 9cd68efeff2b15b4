using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Tests.Service.Sources;

namespace StreamMonitor.Tests.Service.States;

/// <summary>A synthetic machine at 100 Hz: noise through one resonance, which moves from stage to stage.</summary>
internal static class Pump
{
    public const string StatesPath = $"streams/{Feed.Stream}/states";

    /// <summary>The seconds, and so the packets, of a stage. They are enough for the warm-up, and for a new state to stand.</summary>
    public const int StageSeconds = 160;

    private const int Rate = 100;
    private const double PoleRadius = 0.9;

    /// <summary>The profile that <see cref="Settings"/> give.</summary>
    public static readonly MonitorProfile Profile = new() { StateSeconds = 1, Kinds = [AlarmKind.Regime] };

    public static readonly string[] Settings = ["Profiles:default:StateSeconds=1", "Profiles:default:Kinds=regime"];

    /// <summary>The stream is in the states 1, 2, 3, 2 and 1 in turn.</summary>
    public static readonly double[] Samples = Resonate(10, 20, 35, 20, 10);

    /// <summary>The packets of some stages, which are counted from zero.</summary>
    public static List<Packet> Stages(int first, int count = 1) => Samples.Packets().GetRange(first * StageSeconds, count * StageSeconds);

    /// <summary>Posts stages, and returns the stream's states once the last of them has been judged.</summary>
    public static async Task<List<JsonNode>> PostAsync(Api api, int first, int count = 1, string stream = Feed.Stream)
    {
        string body = string.Join('\n', Stages(first, count).Select(packet => IngestTests.Json(stream, packet)));
        Assert.Equal(202, await api.StatusAsync("POST", "ingest", body));

        // The question waits in the worker's queue behind the samples, and is refused if that takes too long.
        JsonNode? answer = null;
        await Patience.UntilAsync(async () =>
        {
            answer = await api.JsonAsync($"streams/{Uri.EscapeDataString(stream)}/states");
            return answer["states"] is not null;
        });
        return [.. answer!.Items("states")];
    }

    public static async Task<List<string?>> NamesAsync(Api api) =>
        [.. (await api.JsonAsync(StatesPath)).Items("states").Select(state => state.Text("name"))];

    /// <summary>Each change as its state and model, such as "raised state 2".</summary>
    public static string[] Story(this IEnumerable<Alarm> changes) => [.. changes.Select(change => $"{change.State.Name()} {change.Model}")];

    private static double[] Resonate(params double[] resonancesHz)
    {
        const int StageSamples = StageSeconds * Rate;
        double[] series = Signals.Noise(resonancesHz.Length * StageSamples, seed: 7, deviation: 100);
        for (int t = 2; t < series.Length; t++)
        {
            double angle = Math.Tau * resonancesHz[t / StageSamples] / Rate;
            series[t] += (2 * PoleRadius * Math.Cos(angle) * series[t - 1]) - (PoleRadius * PoleRadius * series[t - 2]);
        }

        // Whole counts are the same in JSON and in miniSEED.
        return Array.ConvertAll(series, Math.Round);
    }
}
