using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>
/// The profiles, station metadata and hooks in force. When the settings, a model set or the stations file change, they are read again.
/// A bad edit leaves them as they are.
/// </summary>
internal sealed partial class LiveSettings : IDisposable
{
    private readonly MonitorSettings _first;
    private readonly Action<IReadOnlyList<Hook>> _useHooks;
    private readonly ILogger _logger;
    private readonly FileWatch _watch;
    private readonly Lock _combining = new();
    private volatile ProfileSelector _profiles;
    private ProfileSelector _fromFiles;
    private Inventory _fromServices = Inventory.Empty;

    public LiveSettings(MonitorSettings settings, Action<IReadOnlyList<Hook>> useHooks, TimeProvider clock, ILogger logger)
    {
        _first = settings;
        _profiles = settings.Profiles;
        _fromFiles = settings.Profiles;
        _useHooks = useHooks;
        _logger = logger;
        Hooks = settings.Hooks;
        _watch = new FileWatch(Files(settings), Reload, clock);
    }

    /// <summary>The settings as they were at the start. All but the profiles and hooks are taken from here until a restart.</summary>
    public MonitorSettings First => _first;

    public ProfileSelector Profiles => _profiles;

    public IReadOnlyList<Hook> Hooks { get; private set; }

    /// <summary>Puts the metadata of the station services in force. The stations file takes precedence over it.</summary>
    public void UseFetched(Inventory inventory)
    {
        lock (_combining)
        {
            _fromServices = inventory;
            Combine();
        }
    }

    public void Dispose() => _watch.Dispose();

    /// <summary>The files to watch: those of the model sets, the stations file, and the settings file itself.</summary>
    private static IEnumerable<string> Files(MonitorSettings settings)
    {
        var modelFiles = settings.Profiles.All.Select(profile => profile.Models?.Path);
        return modelFiles.Append(settings.StationsFile).Append(settings.File).OfType<string>();
    }

    /// <summary>Metadata that has not changed keeps its instance, so that nothing which was derived from it is made again.</summary>
    private void Combine()
    {
        var latest = _fromFiles.Inventory.Over(_fromServices);
        var inventory = latest.IsLike(_profiles.Inventory) ? _profiles.Inventory : latest;
        _profiles = _fromFiles.With(profile => profile with { Inventory = inventory });
    }

    private void Reload(string path)
    {
        try
        {
            var settings = _first.Reload();
            lock (_combining)
            {
                _fromFiles = settings.Profiles;
                Combine();
            }

            _watch.Add(Files(settings));
            if (path == _first.File)
            {
                Hooks = settings.Hooks;
                _useHooks(Hooks);
                LogSettings(path);
            }
            else if (path == settings.StationsFile)
            {
                string contents = settings.Profiles.Inventory.Describe();
                LogStations(path, contents);
            }
            else
            {
                LogModels(path);
            }
        }
        catch (InvalidDataException error)
        {
            LogKept(path, error.Message.Replace("\n", "; ", StringComparison.Ordinal));
        }
    }

    [LoggerMessage(
        LogLevel.Information, "{Path} has changed, and its profiles and hooks are now in use; its other settings need a restart")]
    private partial void LogSettings(string path);

    [LoggerMessage(LogLevel.Information, "The model set {Path} has changed, and is now in use")]
    private partial void LogModels(string path);

    [LoggerMessage(LogLevel.Information, "The stations file {Path} has changed, and is now in use with {Contents}")]
    private partial void LogStations(string path, string contents);

    [LoggerMessage(LogLevel.Error, "{Path} has changed and is refused; the old one stays in use: {Problems}")]
    private partial void LogKept(string path, string problems);
}
