using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Classes;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Engine.Models;

/// <summary>Named competitors: models of steady states, of which the first is the normal one, or classes of events.</summary>
internal sealed class ModelSet
{
    /// <summary>What an alarm calls data that no model of the set explains.</summary>
    public const string UnknownName = "unknown";

    internal const int Schema = 1;
    internal const int MostModels = 64;

    internal ModelSet(IReadOnlyList<string> names, IReadOnlyList<BilinearModel> models)
    {
        Names = names;
        Models = models;
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>One for each name, or none in a set of event classes.</summary>
    public IReadOnlyList<BilinearModel> Models { get; }

    /// <summary>The rate in Hz that the set was made for. Null if it applies to samples at any rate.</summary>
    public double? SampleRate { get; internal init; }

    /// <summary>What is applied to the samples, at the set's rate, before the models see them.</summary>
    public SeriesTransform Transform { get; internal init; } = SeriesTransform.Identity;

    /// <summary>How many leading values a forecast takes as given, with shocks of zero, as the fit did.</summary>
    public int Presample { get; internal init; }

    /// <summary>The file that it was read from.</summary>
    public string? Path { get; internal init; }

    public bool IsTrained => Events is not null || States is not null;

    /// <summary>The values that a simulation continues from, where there are differences to undo.</summary>
    internal IReadOnlyList<double> StartingValues { get; init; } = [];

    internal EventClasses? Events { get; init; }

    internal StateClasses? States { get; init; }

    /// <summary>For event classes, how the stations of a network add up. Null if the training had too few events to tell.</summary>
    internal Pooling? Pooling { get; init; }

    /// <summary>The same for two sets that say the same, however their files are laid out.</summary>
    internal byte[] Fingerprint => field ??= SHA256.HashData(Encoding.UTF8.GetBytes(ToJson().ToJsonString()));

    /// <summary>The high-pass corner of event classes, in cycles per sample.</summary>
    internal double Corner => Events?.HighPassHz / SampleRate ?? 0;

    /// <summary>Reads a model set from a JSON file.</summary>
    /// <exception cref="InvalidDataException">The file is missing or bad. The message has a line for each problem.</exception>
    public static ModelSet Load(string path) => ModelSetReader.Read(path);

    /// <summary>Whether two sets say the same, or both are null.</summary>
    public static bool AreAlike(ModelSet? first, ModelSet? second) => (first?.Fingerprint ?? []).SequenceEqual(second?.Fingerprint ?? []);

    public BilinearModel? Find(string name) => Names.Zip(Models).FirstOrDefault(entry => entry.First == name).Second;

    /// <summary>The model of a steady state that has this name.</summary>
    /// <exception cref="InvalidDataException">There is none.</exception>
    public BilinearModel Get(string name) => Find(name) ?? throw new InvalidDataException(Events is null
        ? $"the set has no model '{name}', only {string.Join(", ", Names)}"
        : $"{Path}: it holds classes of events, and only models of steady states can be simulated or forecast");

    /// <summary>The set as its file holds it.</summary>
    public JsonObject ToJson()
    {
        var models = Names.Select((name, k) => Events is null ? Models[k].ToJson(name) : new JsonObject { ["name"] = name });
        (string Key, JsonNode? Value)[] fields =
        [
            ("schema", Schema),
            ("sampleRate", SampleRate),
            ("transform", Transform.ToJson(StartingValues)),
            ("presample", Presample > 0 ? Presample : null),
            ("models", new JsonArray([.. models])),
            ("events", TrainedSections.ToJson(Events)),
            ("pooling", TrainedSections.ToJson(Pooling)),
            ("states", TrainedSections.ToJson(States)),
        ];
        return new JsonObject(fields.Where(entry => entry.Value is not null).Select(entry => KeyValuePair.Create(entry.Key, entry.Value)));
    }

    /// <summary>Null if the samples stay as they are.</summary>
    internal TransformFilter? NewTransformFilter() => Transform.Equals(SeriesTransform.Identity) ? null : new TransformFilter(Transform);

    internal static string? NameProblem(string name) =>
        string.IsNullOrWhiteSpace(name) || name.Length > 200 ? "must be a text of 1 to 200 characters"
        : name == UnknownName ? "is reserved"
        : null;

    /// <summary>The index after the last stands for <see cref="UnknownName"/>.</summary>
    internal string NameOf(int index) => index == Names.Count ? UnknownName : Names[index];
}
