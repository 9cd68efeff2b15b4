using System.CommandLine;
using System.Reflection;
using System.Text.Json.Nodes;
using PublicApiGenerator;
using StreamMonitor.Cli;
using StreamMonitor.Cli.Output;
using StreamMonitor.Service.Host;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Tests.Promises;

/// <summary>
/// What programs may rely on, as recorded in Surface/. A line may be added there, but one that has been released never goes.
/// With RECORD_SURFACE=1 the files are written anew.
/// </summary>
public sealed class SurfaceTests : IDisposable
{
    private readonly Site _site = new();

    [Fact]
    public void Library_IsAsRecorded() => AssertRecorded(
        "library",
        typeof(BilinearModel).Assembly.GeneratePublicApi(new ApiGeneratorOptions { IncludeAssemblyAttributes = false }).Split('\n'));

    [Fact]
    public void Commands_AreAsRecorded_AndEachHelpHasAnExample()
    {
        var commands = CommandLine.Create(new Terminal(TextWriter.Null, TextWriter.Null)).Subcommands;
        Assert.All(commands, command => Assert.Contains($"Example: streammon {command.Name}", command.Description));
        static IEnumerable<string> Parts(Command command) =>
        [
            .. command.Arguments.Select(each => each.Name),
            .. command.Options.SelectMany(each => each.Aliases.Prepend(each.Name)),
            .. command.Subcommands.SelectMany(verb => Parts(verb).Select(part => $"{verb.Name} {part}")),
        ];
        AssertRecorded("commands", commands.SelectMany(command => Parts(command).Select(part => $"{command.Name} {part}")).Order());
    }

    [Fact]
    public void Settings_AreAsRecorded() => AssertRecorded("settings", Fields(SettingsSchema.Create(), "").Order());

    [Fact]
    public async Task RoutesAndMetrics_AreAsRecorded()
    {
        await using var daemon = await _site.StartAsync(Site.Hook("ops", "Type=exec", "Command=true"));
        var api = new Api(daemon.Url);
        var document = await api.JsonAsync("openapi.json");
        var routes =
            from path in document["paths"]!.AsObject()
            from method in path.Value!.AsObject()
            from parameter in method.Value!.Items("parameters")
                .Where(each => each.Text("in") == "query")
                .Select(each => $"?{each["name"]}")
                .Prepend("")
            select $"{method.Key.ToUpperInvariant()} {path.Key}{parameter}";
        var bodies = document["components"]!["schemas"]!.AsObject().SelectMany(schema => Fields(schema.Value!, schema.Key));
        AssertRecorded("routes", [.. routes.Order(), .. bodies.Order()]);

        await Site.SendAsync(daemon, Site.Quake);
        await daemon.LoggedAsync("event cleared");
        string[] lines = System.Text.Encoding.UTF8.GetString(await api.BytesAsync("/metrics")).Split('\n');
        AssertRecorded(
            "metrics", lines.Where(line => line.StartsWith("streammon_", StringComparison.Ordinal))
                .Select(line => line.Split(' ')[0])
                .Order());
    }

    [Fact]
    public async Task JsonFields_AreAsRecorded()
    {
        string demo = Paths.InRepository("data/demo"), lynx = Paths.InRepository("data/series/lynx.csv");
        string labels =
            LabelledFolder.Events(6).Save(_site.Folder), set = _site.Folder.PathOf("set.json"), fit = _site.Folder.PathOf("fit.json");
        var withGap = TestNetwork.Records(4000, "A.A..Z", "A.B..Z", "A.C..Z").Where((_, i) => i != 60);
        string[][] runs =
        [
            ["inspect", lynx],
            ["train", labels, "--out", set],
            ["evaluate", labels, "--models", set],
            ["classify", $"{demo}/XX.NEAR..HHZ.mseed", "--models", set],
            ["replay", demo, "--each", "--models", set],
            ["replay", $"{demo}/XX.PUMP..HNZ.mseed", "--models", Paths.InRepository("configs/demo-pump.json")],
            ["replay", _site.Folder.Write("net.mseed", [.. withGap.SelectMany(record => record.Bytes)])],
            ["analyze", lynx],
            ["fit", lynx, "--out", fit],
            ["forecast", lynx, "--models", fit],
            ["check", "--set", "Monitor:Sources:s:Type=http"],
        ];
        var fields = new SortedSet<string>(StringComparer.Ordinal);
        foreach (string[] run in runs)
        {
            fields.UnionWith((await CommandResult.Json(run)).SelectMany(line => Keys(line, run[0])));
        }

        // The names of classes are the user's own.
        AssertRecorded("json", fields.Where(field => !field.Split('.').Any(part => part is "low" or "high")));
    }

    [Theory]
    [InlineData("StreamMonitor.TimeSeries", "")]
    [InlineData("StreamMonitor.Waveforms", "")]
    [InlineData("StreamMonitor.Engine", "TimeSeries Waveforms")]
    [InlineData("StreamMonitor.Service", "Engine TimeSeries Waveforms")]
    [InlineData("StreamMonitor.Cluster", "Engine Service Waveforms")]
    [InlineData("streammon", "Cluster Engine Service TimeSeries Waveforms")]
    public void AProject_UsesOnlyThoseBelowIt_AndOnlyTheLibraryHasPublicTypes(string project, string below)
    {
        var assembly = Assembly.Load(project);
        string[] used = [.. assembly.GetReferencedAssemblies().Select(name => name.Name!)];
        Assert.DoesNotContain(used, name => name.Split('.') is ["StreamMonitor", var other] && !below.Split(' ').Contains(other));
        bool Uses(string prefix) => used.Any(name => name.StartsWith(prefix, StringComparison.Ordinal));
        Assert.False(Uses("Orleans") && !below.Contains("Service", StringComparison.Ordinal));
        Assert.False(Uses("System.Net") && !below.Contains("Engine", StringComparison.Ordinal));
        Assert.Equal(
            project.EndsWith("TimeSeries", StringComparison.Ordinal),
            assembly.GetExportedTypes().Any(type => type.Namespace?.StartsWith("StreamMonitor", StringComparison.Ordinal) == true));
    }

    public void Dispose() => _site.Dispose();

    /// <summary>The paths of the properties of a JSON Schema. One of several kinds is named by its Type.</summary>
    private static IEnumerable<string> Fields(JsonNode schema, string path) =>
    [
        .. (schema["properties"]?.AsObject() ?? [])
        .SelectMany(each => Fields(each.Value!, $"{path}:{each.Key}").Prepend($"{path}:{each.Key}")),
        .. schema["additionalProperties"] is JsonObject entry ? Fields(entry, $"{path}:*") : [],
        .. schema.Items("oneOf").SelectMany(kind => Fields(kind, $"{path}({kind["properties"]?["Type"]?["const"]})")),
    ];

    private static IEnumerable<string> Keys(JsonNode? node, string path) => node switch
    {
        JsonObject fields => fields.SelectMany(field => Keys(field.Value, $"{path}.{field.Key}").Prepend($"{path}.{field.Key}")),
        JsonArray items => items.SelectMany(item => Keys(item, $"{path}[]")),
        _ => [],
    };

    private static void AssertRecorded(string name, IEnumerable<string> surface)
    {
        string file = Paths.InRepository($"tests/StreamMonitor.Tests/Promises/Surface/{name}.txt");
        string[] lines = [.. surface.Select(line => line.TrimStart(':').TrimEnd())];
        if (Environment.GetEnvironmentVariable("RECORD_SURFACE") == "1")
        {
            File.WriteAllLines(file, lines);
        }

        Assert.Equal(File.ReadAllLines(file), lines);
    }
}
