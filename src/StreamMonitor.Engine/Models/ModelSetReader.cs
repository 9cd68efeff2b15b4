using System.Text.Json;
using StreamMonitor.Engine.Classes;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Models;

/// <summary>
/// Reads a model set, and lists every problem with its key. An unknown key is one: a misspelt "ar" would change the model.
/// </summary>
internal sealed class ModelSetReader(string path)
{
    private const int LargestXLag = 1024;

    // The filter's covariance has this many entries squared.
    private const int LargestShockLag = 128;
    private const int MostTerms = 4096;
    private const int MostDifferences = 4;
    private const int ProblemsShown = 50;

    // More than the other limits allow.
    private const int MostValues = 8_000_000;

    private readonly List<string> _problems = [];

    public static ModelSet Read(string path)
    {
        using var document = JsonFile.Read(path, MostValues);
        var reader = new ModelSetReader(path);
        return reader.ReadSet(document.RootElement) is { } set && reader._problems.Count == 0 ? set : throw reader.Refusal();
    }

    private ModelSet? ReadSet(JsonElement root)
    {
        if (root.TryGetProperty("schema", out var version) && Integer(version, "schema", int.MaxValue) is > ModelSet.Schema and var schema)
        {
            Problem("schema", $"version {schema} is newer than this program, which reads version {ModelSet.Schema}");
            return null;
        }

        string[] optional =
            ["schema", "$schema", "description", "sampleRate", "transform", "presample", "events", "pooling", "states", "training"];
        var fields = Fields(root, "", required: ["models"], optional);
        double? rate = fields.TryGetValue("sampleRate", out var value) ? Number(value, "sampleRate") : null;
        if (rate is < 1e-9 or > 1e8 || (rate is null && fields.ContainsKey("events")))
        {
            Problem("sampleRate", "must be a rate from 1e-9 to 1e8 Hz");
        }

        var (names, models) = (new List<string>(), new List<BilinearModel?>());
        foreach (var (element, key) in Items(fields, "", "models", least: 1, ModelSet.MostModels))
        {
            var entry = fields.ContainsKey("events")
                ? Fields(element, key, required: ["name"], optional: ["description"])
                : Fields(element, key, required: ["name", "variance"], optional: ["constant", "ar", "ma", "bilinear", "description"]);
            names.Add(ReadName(entry, $"{key}.name", names));
            models.Add(entry.ContainsKey("variance") ? ReadModel(entry, key) : null);
        }

        return _problems.Count == 0 ? Assemble(fields, names, [.. models.OfType<BilinearModel>()], rate) : null;
    }

    private ModelSet? Assemble(Dictionary<string, JsonElement> fields, List<string> names, BilinearModel[] models, double? rate)
    {
        bool hasEvents = fields.TryGetValue("events", out var events), hasStates = fields.TryGetValue("states", out var states);
        var (transform, start) = fields.TryGetValue("transform", out var value) ? ReadTransform(value) : (SeriesTransform.Identity, []);
        if (fields.ContainsKey("transform") && (hasEvents || hasStates))
        {
            Problem("transform", "a trained set cannot have one");
        }

        try
        {
            return new ModelSet(names, models)
            {
                Path = path,
                SampleRate = rate,
                Transform = transform,
                StartingValues = start,
                Presample = fields.TryGetValue("presample", out value) ? Integer(value, "presample", LargestXLag) : 0,
                Events = hasEvents ? TrainedSections.ReadEvents(events, names.Count, rate ?? 1) : null,
                Pooling = fields.TryGetValue("pooling", out value) ? ReadPooling(value, hasEvents) : null,
                States = hasStates && !hasEvents ? TrainedSections.ReadStates(states, names.Count, models.Max(m => m.MaxXLag)) : null,
            };
        }
        catch (FormatException error)
        {
            _problems.Add((hasEvents ? "events" : "states") + error.Message);
            return null;
        }
    }

    private Pooling? ReadPooling(JsonElement section, bool hasEvents)
    {
        if (!hasEvents)
        {
            Problem("pooling", "only a set of event classes can have it");
            return null;
        }

        try
        {
            return TrainedSections.ReadPooling(section);
        }
        catch (FormatException error)
        {
            _problems.Add($"pooling{error.Message}");
            return null;
        }
    }

    private (SeriesTransform Transform, double[] Start) ReadTransform(JsonElement element)
    {
        const string Key = "transform";
        var fields = Fields(element, Key, required: [], optional: ["log", "differences", "start"]);
        int log = fields.TryGetValue("log", out var name) ? Array.IndexOf(ModelJson.LogarithmNames, name.ToString().ToLowerInvariant()) : 0;
        if (log < 0)
        {
            Problem($"{Key}.log", $"must be one of {string.Join(", ", ModelJson.LogarithmNames)}");
        }

        int[] lags = [.. Items(fields, Key, "differences", 0, MostDifferences).Select(lag => Integer(lag.Element, lag.Key, LargestXLag))];
        double[] start = [.. Items(fields, Key, "start", 0, MostDifferences * LargestXLag).Select(item => Number(item.Element, item.Key))];
        if (log > 0 && start.Any(value => value <= 0))
        {
            Problem($"{Key}.start", "must be positive, because of the logarithm");
        }

        return (_problems.Count == 0 ? new SeriesTransform((Logarithm)log, lags) : SeriesTransform.Identity, start);
    }

    private string ReadName(Dictionary<string, JsonElement> fields, string key, List<string> earlier)
    {
        string name = fields.TryGetValue("name", out var text) && text.ValueKind == JsonValueKind.String ? text.GetString()! : "";
        if (fields.ContainsKey("name") && (ModelSet.NameProblem(name) ?? (earlier.Contains(name) ? "is used twice" : null)) is { } problem)
        {
            Problem(key, $"{DisplayText.Quote(name)} {problem}");
        }

        return name;
    }

    private BilinearModel? ReadModel(Dictionary<string, JsonElement> fields, string key)
    {
        int problemsBefore = _problems.Count;
        double variance = Number(fields["variance"], $"{key}.variance");
        if (variance is < 1e-100 or > 1e100)
        {
            Problem($"{key}.variance", "must be positive, from 1e-100 to 1e100");
        }

        double constant = fields.TryGetValue("constant", out var value) ? Number(value, $"{key}.constant") : 0;
        double[] ar = [.. Items(fields, key, "ar", 0, LargestXLag).Select(item => Number(item.Element, item.Key))];
        double[] ma = [.. Items(fields, key, "ma", 0, LargestShockLag).Select(item => Number(item.Element, item.Key))];
        BilinearTerm[] terms = [.. Items(fields, key, "bilinear", 0, MostTerms).Select(item => ReadTerm(item.Element, item.Key))];
        if (_problems.Count == problemsBefore && terms.CountBy(term => (term.XLag, term.ShockLag)).Any(count => count.Value > 1))
        {
            Problem($"{key}.bilinear", "has two terms with the same x and e");
        }

        return _problems.Count == problemsBefore ? new BilinearModel(variance, constant, ar, ma, terms) : null;
    }

    private BilinearTerm ReadTerm(JsonElement element, string key)
    {
        var fields = Fields(element, key, required: ["x", "e", "value"], optional: []);
        return new BilinearTerm(
            fields.TryGetValue("x", out var x) ? Integer(x, $"{key}.x", LargestXLag) : 0,
            fields.TryGetValue("e", out var e) ? Integer(e, $"{key}.e", LargestShockLag) : 0,
            fields.TryGetValue("value", out var value) ? Number(value, $"{key}.value") : 0);
    }

    /// <summary>The members of an object, without regard to case. A null counts as absent.</summary>
    private Dictionary<string, JsonElement> Fields(JsonElement element, string key, string[] required, string[] optional)
    {
        var fields = new Dictionary<string, JsonElement>(StringComparer.OrdinalIgnoreCase);
        if (element.ValueKind != JsonValueKind.Object)
        {
            Problem(key, $"must be an object with {string.Join(", ", required is [] ? optional : required)}");
            return fields;
        }

        foreach (var member in element.EnumerateObject())
        {
            if (!required.Concat(optional).Contains(member.Name, fields.Comparer))
            {
                Problem(Join(key, member.Name), $"unknown key; the keys here are {string.Join(", ", required.Concat(optional))}");
            }
            else if (member.Value.ValueKind != JsonValueKind.Null && !fields.TryAdd(member.Name, member.Value))
            {
                Problem(Join(key, member.Name), "is given twice");
            }
        }

        foreach (string name in required.Where(name => !fields.ContainsKey(name)))
        {
            Problem(Join(key, name), "is missing");
        }

        return fields;
    }

    private IEnumerable<(JsonElement Element, string Key)> Items(
        Dictionary<string, JsonElement> fields, string parent, string name, int least, int most)
    {
        if (!fields.TryGetValue(name, out var list))
        {
            return [];
        }

        if (list.ValueKind != JsonValueKind.Array || list.GetArrayLength() < least || list.GetArrayLength() > most)
        {
            Problem(Join(parent, name), $"must be a list, in square brackets, of {least} to {most} items");
            return [];
        }

        return list.EnumerateArray().Select((item, i) => (item, $"{Join(parent, name)}[{i}]"));
    }

    private double Number(JsonElement element, string key)
    {
        if (element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out double value) && double.IsFinite(value))
        {
            return value;
        }

        Problem(key, $"must be a number, not {DisplayText.Quote(element.GetRawText())}");
        return double.NaN;
    }

    private int Integer(JsonElement element, string key, int most)
    {
        double value = Number(element, key);
        if (!double.IsNaN(value) && (!double.IsInteger(value) || value < 1 || value > most))
        {
            Problem(key, $"must be a whole number from 1 to {most}");
        }

        return (int)value;
    }

    private static string Join(string parent, string name) => parent.Length == 0 ? name : $"{parent}.{name}";

    private void Problem(string key, string cause)
    {
        _problems.Add($"{key}: {cause}");
        if (_problems.Count == ProblemsShown)
        {
            throw Refusal();
        }
    }

    private InvalidDataException Refusal() => new(string.Join('\n', _problems.Select(problem => DisplayText.Escape($"{path}, {problem}"))));
}
