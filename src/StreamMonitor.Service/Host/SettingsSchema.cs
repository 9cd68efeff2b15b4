using System.Text.Json.Nodes;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>The JSON Schema of the settings. It is made by reading empty ones and noting what is asked for, so it cannot drift.</summary>
internal static class SettingsSchema
{
    public static JsonObject Create()
    {
        var layers = new SettingsLayers(null, []);
        var root = new SettingsSection(layers, "", []);
        _ = new MonitorSettings(layers, root);

        var monitor = root.Section("Monitor");
        var monitorSchema = ObjectOf(
            monitor,
            ("Limits", ObjectOf(monitor.Section("Limits"))),
            ("Retention", ObjectOf(monitor.Section("Retention"))),
            ("Web", ObjectOf(monitor.Section("Web"))),
            ("Cluster", ObjectReadBy(layers, section => _ = new ClusterSettings(section))),
            ("Sources", NamedEntries(OneOfKinds(layers, SourceKinds.Types))),
            ("Profiles", NamedEntries(ObjectReadBy(layers, ReadProfile))),
            ("Networks", NamedEntries(ObjectReadBy(layers, section => NetworkSettings.Read(section)))),
            ("Hooks", NamedEntries(OneOfKinds(layers, HookKinds.Types))));

        var whole = ObjectOf(root, ("Monitor", monitorSchema), ("Logging", []), ("Kestrel", []), ("$schema", []));
        whole.Insert(0, "$schema", "https://json-schema.org/draft/2020-12/schema");
        whole.Insert(1, "title", "streammon settings");
        return whole;
    }

    private static void ReadProfile(SettingsSection section)
    {
        section.List("Streams");
        ProfileSettings.ReadProfile(section);
    }

    /// <summary>An entry whose <c>Type</c> decides which other keys it may have.</summary>
    private static JsonObject OneOfKinds<T>(SettingsLayers layers, Dictionary<string, Func<SettingsSection, T>> kinds)
    {
        var choices = new JsonArray();
        foreach (var (type, read) in kinds)
        {
            var schema = ObjectReadBy(layers, section => read(section), ("Type", new JsonObject { ["const"] = type }));
            schema["required"] = new JsonArray("Type");
            choices.Add(schema);
        }

        return new JsonObject { ["oneOf"] = choices };
    }

    /// <summary>An object whose keys are names that the user chooses.</summary>
    private static JsonObject NamedEntries(JsonObject entry) => new() { ["type"] = "object", ["additionalProperties"] = entry };

    /// <summary>An object with the keys that a reader asks of an empty section, and with some more.</summary>
    private static JsonObject ObjectReadBy(
        SettingsLayers layers, Action<SettingsSection> read, params (string Key, JsonObject Schema)[] more)
    {
        var section = new SettingsSection(layers, "Blank", []);
        read(section);
        return ObjectOf(section, more);
    }

    /// <summary>An object with the keys that have been asked of a section, and with some more.</summary>
    private static JsonObject ObjectOf(SettingsSection section, params (string Key, JsonObject Schema)[] more)
    {
        var properties = (JsonObject)section.Schema.DeepClone();
        foreach (var (key, schema) in more)
        {
            properties[key] = schema;
        }

        return new JsonObject { ["type"] = "object", ["additionalProperties"] = false, ["properties"] = properties };
    }
}
