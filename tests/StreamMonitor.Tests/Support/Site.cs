using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;
using StreamMonitor.Tests.Service.Sources;

namespace StreamMonitor.Tests.Support;

/// <summary>A store, and daemons with an http source that use it one after another.</summary>
internal sealed class Site(bool onPostgres = false) : IDisposable
{
    /// <summary>Forty seconds with one event, which is raised in packet 30 and has cleared by the end.</summary>
    public static readonly List<Packet> Quake = TestNetwork.Counts(4000, 1).Packets();

    private readonly string? _postgres = onPostgres ? SharedPostgres.NewDatabase() : null;

    public TempFolder Folder { get; } = new();

    public string State => Path.Combine(Folder.Root, "state");

    /// <summary>The setting that names the store.</summary>
    public string Store => _postgres is null ? $":StateDirectory={State}" : $":Postgres={_postgres};Pooling=false";

    public Database Database => Daemon.Settings(null, "Type=shake", Store).Database;

    public static string[] Hook(string name, params string[] settings) => [.. settings.Select(setting => $"Hooks:{name}:{setting}")];

    public static string[] Webhook(string name, Receiver receiver, params string[] more) =>
        Hook(name, ["Type=webhook", $"Url={receiver.Url}/in", .. more]);

    public static async Task SendAsync(Daemon daemon, IEnumerable<Packet> packets, string stream = Feed.Stream) =>
        (await IngestTests.PostAsync(daemon, string.Join('\n', packets.Select(packet => IngestTests.Json(stream, packet)))))
            .EnsureSuccessStatusCode();

    public Task<Daemon> StartAsync(params string[] settings) => StartAsync(null, settings);

    public Task<Daemon> StartAsync(TimeProvider? clock, params string[] settings) =>
        Daemon.StartAsync(Daemon.Settings(null, ["Type=http", "Urls=http://127.0.0.1:0", Store, .. settings]), clock);

    public Task<CommandResult> RunAsync(params string[] args) => CommandResult.Of([.. args, "--set", Daemon.Qualified(Store)]);

    public List<Alarm> Stored()
    {
        using var store = AlarmStore.Open(Database);
        return [.. store.Changes().Select(stored => stored.Change)];
    }

    public void Dispose() => Folder.Dispose();
}
