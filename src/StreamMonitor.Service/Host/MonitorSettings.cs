using Microsoft.Extensions.Configuration;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Engine.Stations.Formats;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Metadata;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Settings;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Sources.Fdsn;
using StreamMonitor.Service.Sources.Http;
using StreamMonitor.Service.Storage;
using StreamMonitor.Service.Web;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Host;

/// <summary>The validated settings, with their model sets and their stations file loaded.</summary>
internal sealed class MonitorSettings
{
    private KeyValuePair<string, string?>[] _overrides = [];

    internal MonitorSettings(SettingsLayers layers, SettingsSection root)
    {
        var monitor = root.Section("Monitor");
        Logging = layers.Merged.GetSection("Logging");
        int maxStreams = monitor.Integer("MaxStreams", 1, 1_000_000) ?? 20_000;
        var forgetStreamsAfter = TimeSpan.FromDays(monitor.Number("ForgetStreamsAfterDays", 1e-5, 3650) ?? 7);
        Limits = ReadLimits(monitor.Section(nameof(Limits)));
        StationsFile = monitor.FilePath("Stations");
        var inventory = ReadStations(monitor, StationsFile);
        Profiles = ProfileSettings.Read(monitor.Children("Profiles")).With(profile => profile with { Inventory = inventory });
        var sources = monitor.Children("Sources");
        Sources = [.. sources.Select(SourceKinds.Read).OfType<Source>()];
        Hooks = [.. monitor.Children("Hooks").Select(HookKinds.Read).OfType<Hook>()];
        var networks = monitor.Children(nameof(Networks));
        Networks = networks.Count > 0 ? [.. networks.Select(NetworkSettings.Read)] : [NetworkRule.Usual];

        Database = Database.Read(monitor);
        bool isCluster = monitor.HasValuesAt("Monitor:Cluster");
        var checkpointInterval = monitor.Seconds("CheckpointSeconds", 0.01, 3600) ?? TimeSpan.FromMinutes(isCluster ? 1 : 5);
        Pipeline = new PipelineSettings(maxStreams, forgetStreamsAfter, checkpointInterval, Limits, Database.IsDurable);
        Retention = new Retention(monitor.Section(nameof(Retention)), isInMemory: !Database.IsDurable);

        var cluster = monitor.Section(nameof(Cluster));
        Cluster = cluster.IsEmpty ? null : new ClusterSettings(cluster);
        if (Cluster is not null && !Database.IsServer)
        {
            monitor.Problem("Postgres", "is needed, because the nodes of a cluster share one store");
        }

        if (layers.IsForDaemon && sources.Count == 0)
        {
            string hint = layers.HasFile ? "" : "; there is no appsettings.json here: --config names another file, and --demo needs none";
            monitor.Problem("Sources", $"at least one source is needed{hint}");
        }

        Web = new WebSettings(root, layers.Merged.GetSection("Kestrel"), [.. Sources.OfType<HttpSource>()]);
        foreach (var hook in Hooks)
        {
            hook.Dashboard = Web.PublicUrl;
        }

        root.Section("Logging").CheckLogLevels();
        root.Allow("Kestrel", "$schema");
        root.ReportUnknownKeys();
    }

    public ProfileSelector Profiles { get; }

    public int MaxStreams => Pipeline.MaxStreams;

    public InputLimits Limits { get; }

    public IReadOnlyList<NetworkRule> Networks { get; }

    public bool IsCluster => Cluster is not null;

    internal Database Database { get; }

    internal ClusterSettings? Cluster { get; }

    internal string? File { get; private set; }

    internal string? StationsFile { get; }

    internal PipelineSettings Pipeline { get; }

    internal Retention Retention { get; }

    internal WebSettings Web { get; }

    internal IReadOnlyList<Source> Sources { get; }

    /// <summary>One for each source that names a station service.</summary>
    internal IEnumerable<StationQuery> StationQueries => Sources.Select(StationQuery.Of).OfType<StationQuery>();

    internal IReadOnlyList<Hook> Hooks { get; }

    internal IConfiguration Logging { get; }

    /// <summary>Reads the file, then the environment's <c>Monitor__</c> variables, then the overrides.</summary>
    /// <param name="file">A JSON file, or null for none. Relative paths in it are relative to it.</param>
    /// <param name="overrides">Keys such as <c>Monitor:MaxStreams</c>, with their values.</param>
    /// <param name="forDaemon">Whether the sources must exist.</param>
    /// <exception cref="InvalidDataException">Something is wrong. The message has a line for each problem.</exception>
    public static MonitorSettings Load(string? file, IEnumerable<KeyValuePair<string, string?>> overrides, bool forDaemon)
    {
        var problems = new List<string>();
        var layers = new SettingsLayers(file, overrides) { IsForDaemon = forDaemon };
        var root = new SettingsSection(layers, "", problems);
        var settings = new MonitorSettings(layers, root) { File = file, _overrides = [.. overrides] };
        ThrowIfAny(problems);
        return settings;
    }

    /// <summary>Reads only where the store lies, so that its commands need none of the secrets of sources and hooks.</summary>
    /// <exception cref="InvalidDataException">The file or that setting is wrong.</exception>
    public static Database LoadDatabase(string? file, IEnumerable<KeyValuePair<string, string?>> overrides)
    {
        var problems = new List<string>();
        var layers = new SettingsLayers(file, overrides);
        var database = Database.Read(new SettingsSection(layers, "Monitor", problems));
        ThrowIfAny(problems);
        return database;
    }

    /// <summary>The window of the <c>fdsn</c> source of this name.</summary>
    public FdsnWindow? Window(string source) => Sources.OfType<FdsnSource>().FirstOrDefault(each => each.Name == source)?.Window;

    /// <inheritdoc cref="Load"/>
    internal MonitorSettings Reload() => Load(File, _overrides, forDaemon: false);

    private static void ThrowIfAny(List<string> problems)
    {
        if (problems.Count > 0)
        {
            throw new InvalidDataException(string.Join('\n', problems));
        }
    }

    private static Inventory ReadStations(SettingsSection monitor, string? path)
    {
        try
        {
            return path is null ? Inventory.Empty : StationFile.Load(path);
        }
        catch (InvalidDataException error)
        {
            monitor.Problem("Stations", error.Message);
            return Inventory.Empty;
        }
    }

    private static InputLimits ReadLimits(SettingsSection section)
    {
        var usual = new InputLimits();
        return new InputLimits
        {
            RecordBytes = section.Integer(nameof(usual.RecordBytes), 512, 64 << 20) ?? usual.RecordBytes,
            LineBytes = section.Integer(nameof(usual.LineBytes), 256, 16_000_000) ?? usual.LineBytes,
            RequestBytes = section.Integer(nameof(usual.RequestBytes), 256, 256 << 20) ?? usual.RequestBytes,
            DecompressedBytes = (long?)section.Number(nameof(usual.DecompressedBytes), 256, 1e15, whole: true) ?? usual.DecompressedBytes,
        };
    }
}
