using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Settings;

/// <summary>
/// Reads typed values from one section, and collects every problem instead of stopping at the first, as the stock binder does.
/// The keys that are asked for are the known ones, and the schema and the messages list them in the order in which they were asked for.
/// So a reader asks for all its keys every time, whatever their values. Null, or an empty text, counts as not set.
/// </summary>
internal sealed class SettingsSection(SettingsLayers layers, string path, List<string> problems)
{
    private readonly IConfiguration _section = path.Length == 0 ? layers.Merged : layers.Merged.GetSection(path);

    // Null for a key that holds a value, or whose contents are not ours to check.
    private readonly OrderedDictionary<string, SettingsSection?> _known = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The schema of each key that has been read.</summary>
    public JsonObject Schema { get; } = [];

    public string Name => ConfigurationPath.GetSectionKey(path);

    /// <summary>Whether the files that a source names must be there.</summary>
    public bool IsForDaemon => layers.IsForDaemon;

    public bool IsEmpty => _section.AsEnumerable().All(entry => string.IsNullOrEmpty(entry.Value));

    /// <summary>Whether anything is set in another section, which is named by its whole path.</summary>
    public bool HasValuesAt(string fullPath) => !new SettingsSection(layers, fullPath, problems).IsEmpty;

    /// <summary>Records what is wrong with a key. Settings that have any problem are refused once all have been read.</summary>
    public void Problem(string key, string cause) => problems.Add(DisplayText.Escape($"{layers.Origin(Full(key))}, {Full(key)}: {cause}"));

    /// <summary>Makes keys known without reading them.</summary>
    public void Allow(params IEnumerable<string> keys)
    {
        foreach (string key in keys)
        {
            _known[key] = null;
        }
    }

    public SettingsSection Section(string key)
    {
        if (_known.GetValueOrDefault(key) is { } section)
        {
            return section;
        }

        if (!string.IsNullOrEmpty(_section[key]))
        {
            Problem(key, "must be a section, in braces, not a single value");
        }

        section = new SettingsSection(layers, Full(key), problems);
        _known[key] = section;
        return section;
    }

    /// <summary>The entries of a dictionary. One that is null is left out.</summary>
    public List<SettingsSection> Children(string key)
    {
        var parent = Section(key);
        var entries = parent._section.GetChildren().Select(child => parent.Section(child.Key));
        return [.. entries.Where(child => child._section.GetChildren().Any())];
    }

    /// <summary>
    /// Reads the section as its <c>Type</c> says. If there is no such type, that is the one problem: its other keys cannot be judged.
    /// </summary>
    public T? Typed<T>(Dictionary<string, Func<SettingsSection, T>> types, Func<string, string?>? hint = null)
        where T : class
    {
        string? given = Text("Type");
        if (types.TryGetValue(given ?? "", out var read))
        {
            return read(this);
        }

        string cause = $"must be one of {string.Join(", ", types.Keys)}";
        if (given is not null)
        {
            cause += $", not {DisplayText.Quote(given)}{hint?.Invoke(given)}";
        }

        Problem("Type", cause);
        AllowAll();
        return null;
    }

    /// <summary>Says in JSON Schema what a key holds. Reading a key does so, and the published schema is made from that.</summary>
    public void Describe(string key, JsonObject schema) => Schema[key] = schema;

    /// <inheritdoc cref="SettingsLayers.Resolve"/>
    public string Resolve(string key, string path) => layers.Resolve(Full(key), path);

    public string? Text(string key, bool required = false, JsonObject? schema = null)
    {
        Allow(key);
        Describe(key, schema ?? new JsonObject { ["type"] = new JsonArray("string", "null") });
        string? text = string.IsNullOrEmpty(_section[key]) ? null : _section[key];
        if (text is null && _section.GetSection(key).GetChildren().Any())
        {
            Problem(key, "must be a single value, not a list or a section");
        }
        else if (text is null && required)
        {
            Problem(key, "is missing");
        }

        return text;
    }

    /// <summary>A path, resolved as <see cref="Resolve"/> does. A dash, which stands for standard input, stays as it is.</summary>
    public string? FilePath(string key, bool required = false)
    {
        string? text = Text(key, required);
        return text is null or "-" ? text : Resolve(key, text);
    }

    /// <summary>A JSON list, or one text with commas, which replaces the list of an earlier layer.</summary>
    public string[]? List(string key, bool required = false)
    {
        Allow(key);
        Describe(key, new JsonObject { ["type"] = new JsonArray("array", "string"), ["items"] = new JsonObject { ["type"] = "string" } });
        string? text = _section[key];
        if (!string.IsNullOrEmpty(text))
        {
            return text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        }

        // An empty list arrives as an empty text, and a key that is not set as null.
        string[] items = [.. _section.GetSection(key).GetChildren().Select(item => item.Value ?? "")];
        if (items.Length == 0 && text is null && !required)
        {
            return null;
        }

        if (items.Length == 0 || items.Contains(""))
        {
            Problem(key, "must be a list of one or more texts");
            return null;
        }

        return items;
    }

    public double? Number(string key, double least = double.MinValue, double most = double.MaxValue, bool whole = false)
    {
        var schema = new JsonObject { ["type"] = whole ? "integer" : "number" };
        if (most < double.MaxValue)
        {
            schema["minimum"] = least;
            schema["maximum"] = most;
        }

        if (Text(key, schema: schema) is not { } text)
        {
            return null;
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value);
        if (!isNumber || (whole && !double.IsInteger(value)))
        {
            Problem(key, $"must be a {(whole ? "whole " : "")}number, not {DisplayText.Quote(text)}");
            return null;
        }

        if (value < least || value > most)
        {
            Problem(key, string.Create(CultureInfo.InvariantCulture, $"must be from {least} to {most}"));
            return null;
        }

        return value;
    }

    public int? Integer(string key, double least = double.MinValue, double most = double.MaxValue) =>
        Number(key, least, most, whole: true) is { } value ? int.CreateSaturating(value) : null;

    /// <summary>Checks a section that the framework's logging reads, because that would meet a bad level with a stack trace.</summary>
    public void CheckLogLevels()
    {
        AllowAll();
        foreach (var (key, value) in _section.AsEnumerable(makePathsRelative: true))
        {
            bool isLevel = key.Contains("LogLevel:", StringComparison.OrdinalIgnoreCase) && !string.IsNullOrEmpty(value);
            if (isLevel && !Enum.TryParse<LogLevel>(value, ignoreCase: true, out _))
            {
                Problem(key, $"must be one of {string.Join(", ", Enum.GetNames<LogLevel>())}");
            }
        }
    }

    /// <summary>Reports the keys that nobody asked for, here and in the sections below.</summary>
    public void ReportUnknownKeys()
    {
        foreach (var child in _section.GetChildren().Where(child => !_known.ContainsKey(child.Key)))
        {
            Problem(child.Key, _known.Count == 0 ? "unknown key" : $"unknown key; the keys here are {string.Join(", ", _known.Keys)}");
        }

        foreach (var section in _known.Values)
        {
            section?.ReportUnknownKeys();
        }
    }

    /// <summary>Makes every key that is set here known, for a section whose keys are not checked.</summary>
    private void AllowAll() => Allow(_section.GetChildren().Select(child => child.Key));

    private string Full(string key) => path.Length == 0 ? key : ConfigurationPath.Combine(path, key);
}
