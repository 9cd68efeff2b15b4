using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Host;

/// <summary>
/// The profiles and hooks in force. When the settings or a model file change they are read again; a bad edit leaves them as they are.
/// </summary>
internal sealed partial class LiveSettings : IDisposable
{
    private readonly MonitorSettings _first;
    private readonly Action<IReadOnlyList<Hook>> _useHooks;
    private readonly ILogger _logger;
    private readonly FileWatch _watch;
    private volatile ProfileSelector _profiles;

    public LiveSettings(MonitorSettings settings, Action<IReadOnlyList<Hook>> useHooks, TimeProvider clock, ILogger logger)
    {
        _first = settings;
        _profiles = settings.Profiles;
        _useHooks = useHooks;
        _logger = logger;
        Hooks = settings.Hooks;
        _watch = new FileWatch(Files(settings), Reload, clock);
    }

    /// <summary>The settings as they were at the start. All but the profiles and hooks are taken from here until a restart.</summary>
    public MonitorSettings First => _first;

    public ProfileSelector Profiles => _profiles;

    public IReadOnlyList<Hook> Hooks { get; private set; }

    public void Dispose() => _watch.Dispose();

    /// <summary>The files to watch: those of the model sets, and the settings file itself.</summary>
    private static IEnumerable<string> Files(MonitorSettings settings)
    {
        var modelFiles = settings.Profiles.All.Select(profile => profile.Models?.Path);
        return modelFiles.Append(settings.File).OfType<string>();
    }

    private void Reload(string path)
    {
        try
        {
            var settings = _first.Reload();
            _profiles = settings.Profiles;
            _watch.Add(Files(settings));
            if (path == _first.File)
            {
                Hooks = settings.Hooks;
                _useHooks(Hooks);
                LogSettings(path);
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

    [LoggerMessage(LogLevel.Error, "{Path} has changed and is refused; the old one stays in use: {Problems}")]
    private partial void LogKept(string path, string problems);
}
