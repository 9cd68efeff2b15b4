using System.Text.Json.Nodes;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>The JSON Schema of the settings. It is made by reading empty ones and noting what is asked for, so it cannot drift.</summary>
internal static class SettingsSchema
{
    public static JsonObject Create()
    {
        var layers = new SettingsLayers(null, []);
        SettingsSection Blank(Action<SettingsSection> read)
        {
            var section = new SettingsSection(layers, "Blank", []);
            read(section);
            return section;
        }

        JsonObject Typed<T>(Dictionary<string, Func<SettingsSection, T>> types) => new()
        {
            ["oneOf"] = new JsonArray(
            [
                .. types.Select(type =>
                {
                    var schema = Object(Blank(section => type.Value(section)), ("Type", new JsonObject { ["const"] = type.Key }));
                    schema["required"] = new JsonArray("Type");
                    return schema;
                }),
            ]),
        };

        var root = new SettingsSection(layers, "", []);
        _ = new MonitorSettings(layers, root);
        var monitor = root.Section("Monitor");
        var inner = Object(
            monitor,
            ("Limits", Object(monitor.Section("Limits"))),
            ("Retention", Object(monitor.Section("Retention"))),
            ("Web", Object(monitor.Section("Web"))),
            ("Cluster", Object(Blank(section => _ = new ClusterSettings(section)))),
            ("Sources", Named(Typed(SourceKinds.Types))),
            ("Profiles", Named(Object(Blank(section => _ = (section.List("Streams"), ProfileSettings.ReadProfile(section)))))),
            ("Networks", Named(Object(Blank(section => MonitorSettings.ReadNetwork(section))))),
            ("Hooks", Named(Typed(HookKinds.Types))));
        var whole = Object(root, ("Monitor", inner), ("Logging", []), ("Kestrel", []), ("$schema", []));
        whole.Insert(0, "$schema", "https://json-schema.org/draft/2020-12/schema");
        whole.Insert(1, "title", "streammon settings");
        return whole;
    }

    private static JsonObject Named(JsonObject entry) => new() { ["type"] = "object", ["additionalProperties"] = entry };

    private static JsonObject Object(SettingsSection section, params (string Key, JsonObject Schema)[] more)
    {
        var properties = (JsonObject)section.Schema.DeepClone();
        Array.ForEach(more, each => properties[each.Key] = each.Schema);
        return new JsonObject { ["type"] = "object", ["additionalProperties"] = false, ["properties"] = properties };
    }
}
