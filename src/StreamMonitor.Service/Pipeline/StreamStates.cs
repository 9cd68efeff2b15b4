using System.Text.Json;
using System.Text.Json.Serialization;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A copy of what a stream has learnt. Its JSON is stored beside each snapshot, and is sent between a cluster's nodes.</summary>
/// <param name="Learns">False if the stream has a set of steady states, or its profile leaves out regime alarms.</param>
/// <param name="WarmUpSeconds">The least data time still needed to learn the normal state. Null if that is done, or unknown.</param>
/// <param name="IsStored">Whether the stream has snapshots, so that its states and their edits outlast the daemon.</param>
/// <param name="States">The normal state comes first. There are none during the warm-up.</param>
internal sealed record StreamStates(bool Learns, double? WarmUpSeconds, bool IsStored, IReadOnlyList<LearntState> States)
{
    private static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web)
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new ModelConverter() },
    };

    /// <summary>Why there are no states, as a sentence for the operator. Null if there are some.</summary>
    [JsonIgnore]
    public string? Absence
    {
        get
        {
            if (!Learns)
            {
                return "The stream learns no states: its profile has a set of steady states, or leaves regime out of Kinds.";
            }

            return States.Count == 0 ? "The stream has no states yet, because it is still learning its normal one." : null;
        }
    }

    /// <summary>Only the stream's worker may call this.</summary>
    public static StreamStates Of(MonitoredStream stream)
    {
        // A stream has no detectors before its first samples, so it is not yet known whether it learns. It counts as warming up.
        if (stream.Processor is not { HasStarted: true } processor)
        {
            return new StreamStates(Learns: true, WarmUpSeconds: null, stream.Source.IsStored, States: []);
        }

        var states = processor.LearntStates();
        return new StreamStates(Learns: states is not null, processor.StatesWarmUpSeconds, stream.Source.IsStored, states ?? []);
    }

    /// <exception cref="InvalidDataException">The text is not what <see cref="ToJson"/> writes.</exception>
    public static StreamStates Parse(string json)
    {
        try
        {
            return JsonSerializer.Deserialize<StreamStates>(json, JsonOptions) ?? throw new JsonException("It is null.");
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            throw new InvalidDataException($"the stored states are damaged: {error.Message}", error);
        }
    }

    public string ToJson() => JsonSerializer.Serialize(this, JsonOptions);

    /// <summary>Why an edit cannot be made because of the states that it names, as a sentence. Null if they all exist.</summary>
    public string? Lacks(StateEdit edit)
    {
        int[] named = edit.Into is { } into ? [edit.State, into] : [edit.State];
        int[] missing = [.. named.Except(States.Select(state => state.Number))];
        if (missing.Length == 0)
        {
            return null;
        }

        return Absence ?? $"The stream has no state with the number {missing[0]}.";
    }

    private sealed record Coefficients(
        double Variance, double Constant, IReadOnlyList<double> Ar, IReadOnlyList<double> Ma, IReadOnlyList<BilinearTerm> Bilinear);

    private sealed class ModelConverter : JsonConverter<BilinearModel>
    {
        public override BilinearModel Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var read = JsonSerializer.Deserialize<Coefficients>(ref reader, options)!;
            return new BilinearModel(read.Variance, read.Constant, read.Ar, read.Ma, read.Bilinear);
        }

        public override void Write(Utf8JsonWriter writer, BilinearModel value, JsonSerializerOptions options)
        {
            var coefficients = new Coefficients(value.Variance, value.Constant, value.Ar, value.Ma, value.Bilinear);
            JsonSerializer.Serialize(writer, coefficients, options);
        }
    }
}
