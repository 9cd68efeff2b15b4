using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Status;

namespace StreamMonitor.Tests.Support;

/// <summary>The whole daemon in this process, with its log and its alarms kept.</summary>
internal sealed class Daemon : IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly IHost _host;

    private Daemon(MonitorSettings settings, TimeProvider? clock)
    {
        var builder = MonitorHost.Build(settings, once: false);
        builder.Logging.ClearProviders().AddProvider(this);
        builder.Services.AddSingleton(clock ?? TimeProvider.System);
        _host = builder.Build();
        Get<AlarmFeed>().Changes.Subscribe(Alarms.Enqueue);
    }

    public ConcurrentQueue<string> Log { get; } = new();

    public ConcurrentQueue<Alarm> Alarms { get; } = new();

    public IEnumerable<StreamHealth> Streams => Get<MonitorService>().Intake.Workers.Streams.Select(StreamHealth.Of);

    /// <summary>The address of its web server.</summary>
    public string Url => Log.First(line => line.StartsWith("Serving ", StringComparison.Ordinal))["Serving ".Length..];

    /// <summary>Each setting is KEY=VALUE. A key without a colon belongs to the source "s", and any but Urls lies under Monitor.</summary>
    public static string Qualified(string setting) => setting.Split('=')[0] switch
    {
        "Urls" => setting,
        var key => key.Contains(':') ? $"Monitor:{setting.TrimStart(':')}" : $"Monitor:Sources:s:{setting}",
    };

    /// <inheritdoc cref="Qualified"/>
    public static MonitorSettings Settings(string? file, params IEnumerable<string> settings) => MonitorSettings.Load(
        file,
        settings.Prepend("Urls=none")
            .Select(text => Qualified(text).Split('=', 2))
            .Select(pair => KeyValuePair.Create(pair[0], (string?)pair[1])),
        forDaemon: true);

    /// <inheritdoc cref="Settings"/>
    public static Task<Daemon> StartAsync(params string[] settings) => StartAsync(Settings(null, settings));

    public static async Task<Daemon> StartAsync(MonitorSettings settings, TimeProvider? clock = null)
    {
        var daemon = new Daemon(settings, clock);
        try
        {
            await daemon._host.StartAsync();
            var running = daemon.Get<MonitorService>().ExecuteTask!;
            await daemon.UntilAsync(() => daemon.Count("Monitoring ") > 0 || running.IsCompleted);
            if (running.IsFaulted)
            {
                await running;
            }

            return daemon;
        }
        catch
        {
            await daemon.DisposeAsync();
            throw;
        }
    }

    public T Get<T>()
        where T : notnull => _host.Services.GetRequiredService<T>();

    public SourceLink Source(string name = "s") => Get<MonitorService>().Intake.Sources.Single(link => link.Source.Name == name);

    public int Count(string text) => Log.Count(line => line.Contains(text, StringComparison.Ordinal));

    public async Task<string> LoggedAsync(string text, int times = 1)
    {
        await UntilAsync(() => Count(text) >= times);
        return Log.Last(line => line.Contains(text, StringComparison.Ordinal));
    }

    public Task ReceivedAsync(long samples, string source = "s") => UntilAsync(() => Source(source).Samples >= samples);

    public Task UntilAsync(Func<bool> condition) => Patience.UntilAsync(condition, () => string.Join('\n', Log.TakeLast(20)));

    /// <summary>Stops it, and returns its alarm changes stream by stream.</summary>
    public async Task<List<Alarm>> StopAsync()
    {
        await _host.StopAsync().Bounded();
        await Get<MonitorService>().ExecuteTask!.Bounded();
        return [.. Alarms.OrderBy(alarm => alarm.Stream, StringComparer.Ordinal)];
    }

    public async ValueTask DisposeAsync()
    {
        using (_host)
        {
            await _host.StopAsync().Bounded();
        }
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        Log.Enqueue($"{formatter(state, exception)}{exception}");

    void IDisposable.Dispose()
    {
    }
}
