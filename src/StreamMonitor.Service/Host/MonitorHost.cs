using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Alarms;

namespace StreamMonitor.Service.Host;

/// <summary>The daemon, on the generic host.</summary>
internal static class MonitorHost
{
    // A stop waits for the workers, the checkpoints, the deliveries and a cluster's other nodes. This is well above their sum.
    private static readonly TimeSpan ShutdownTimeout = 12 * Outbox.DeliveryGrace;

    /// <summary>Runs until SIGTERM or Ctrl+C. False if, with <paramref name="once"/>, it lost any input or delivery.</summary>
    /// <param name="settings">What to monitor.</param>
    /// <param name="once">Stop as soon as the sources have finished and the alarms are delivered.</param>
    /// <param name="onAlarm">Also gets every alarm change.</param>
    public static async Task<bool> RunAsync(MonitorSettings settings, bool once, Action<Alarm> onAlarm)
    {
        var service = await RunAsync<MonitorService>(Build(settings, once), onAlarm);
        return service.LostNothing || !once;
    }

    internal static async Task<T> RunAsync<T>(HostApplicationBuilder builder, Action<Alarm> onAlarm)
        where T : BackgroundService
    {
        using var host = builder.Build();
        var service = host.Services.GetRequiredService<T>();
        using var subscription = host.Services.GetRequiredService<AlarmFeed>().All.Subscribe(onAlarm);
        await host.RunAsync();

        // The host swallows the exception that stopped the service, such as a port in use. It is thrown again for the caller to report.
        if (service.ExecuteTask is { IsFaulted: true } failed)
        {
            await failed;
        }

        return service;
    }

    internal static HostApplicationBuilder Build(MonitorSettings settings, bool once) =>
        Build(settings, services => ActivatorUtilities.CreateInstance<MonitorService>(services, settings, once));

    internal static HostApplicationBuilder Build<T>(MonitorSettings settings, Func<IServiceProvider, T> service)
        where T : BackgroundService
    {
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
        string format = settings.Logging["Console:FormatterName"] ?? LogLineFormatter.FormatName;
        builder.Logging
            .AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.None)
            .AddFilter("Orleans", LogLevel.None)
            .AddFilter("Polly", LogLevel.None)
            .AddConfiguration(settings.Logging)
            .AddJsonConsole(options =>
            {
                options.TimestampFormat = "O";
                options.UseUtcTimestamp = true;
            })
            .AddConsole(options =>
            {
                options.FormatterName = format;
                options.LogToStandardErrorThreshold = LogLevel.Trace;
            })
            .AddConsoleFormatter<LogLineFormatter, ConsoleFormatterOptions>();
        builder.Services
            .Configure<ConsoleLifetimeOptions>(options => options.SuppressStatusMessages = true)
            .Configure<HostOptions>(options => options.ShutdownTimeout = ShutdownTimeout)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<AlarmFeed>()
            .AddSingleton(service)
            .AddHostedService(services => services.GetRequiredService<T>());
        return builder;
    }
}
