using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Serialization;
using StackExchange.Redis;
using StreamMonitor.Cluster.Duties;
using StreamMonitor.Service;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Status;

namespace StreamMonitor.Cluster;

/// <summary>How Orleans is set up.</summary>
internal static class Silo
{
    /// <summary>Finds at the start the mistakes that trying again would not mend.</summary>
    /// <exception cref="IOException">There is one.</exception>
    public static void Check(ClusterSettings settings)
    {
        try
        {
            using var port = new TcpListener(settings.Address);
            port.Start();
            _ = Redis(settings).EndPoints[0];
        }
        catch (SocketException error)
        {
            throw new IOException($"Monitor:Cluster: {settings.Address} cannot be bound: {error.Message}", error);
        }
        catch (ArgumentException)
        {
            throw new IOException("Monitor:Cluster:Redis must be like redis.example.org:6379,password=...,ssl=true");
        }
    }

    /// <param name="settings">Of the cluster.</param>
    /// <param name="node">For the grains.</param>
    /// <param name="loggers">The daemon's.</param>
    /// <param name="expelled">Called where Orleans would end the process.</param>
    public static IHost Build(ClusterSettings settings, Node node, ILoggerFactory loggers, Action expelled)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo => silo
            .UseRedisClustering(options => options.ConfigurationOptions = Redis(settings))
            .UseRedisReminderService(options => options.ConfigurationOptions = Redis(settings))
            .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = settings.Name)
            .Configure<EndpointOptions>(options =>
            {
                // There are no clients, and so no gateway.
                (options.AdvertisedIPAddress, options.SiloPort) = (settings.Address.Address, settings.Address.Port);
                (options.SiloListeningEndpoint, options.GatewayPort) = (settings.Address, 0);
            })
            .Configure<ClusterMembershipOptions>(options =>
            {
                // A frozen node keeps its connections, and is given up only after three of the longest probes.
                (options.ProbeTimeout, options.MaxProbeTimeout) = (settings.ProbeTimeout, 1.5 * settings.ProbeTimeout);
                options.TableRefreshTimeout = options.IAmAliveTablePublishTimeout = 2.5 * settings.ProbeTimeout;
            })
            .Configure<SiloMessagingOptions>(
                options => options.ResponseTimeout = options.SystemResponseTimeout = 2.5 * settings.ProbeTimeout));
        builder.Services
            .AddSerializer(serializer => serializer.AddJsonSerializer(type => type.Namespace == typeof(NodeStatus).Namespace))
            .AddSingleton(node)
            .AddSingleton<IMonitor, ClusterMonitor>()
            .AddSingleton(loggers)
            .AddSingleton<IHostLifetime, NoSignals>()
            .AddSingleton<IFatalErrorHandler>(new Expulsion(expelled));
        return builder.Build();
    }

    /// <summary>The client library's own words are long, and may repeat the settings.</summary>
    public static string Explain(Exception error) => error is RedisException or RedisTimeoutException
        ? "Redis does not answer, or refuses the password"
        : error.InnerException is { } inner ? Explain(inner) : error.Message.Split('\n')[0];

    private static ConfigurationOptions Redis(ClusterSettings settings)
    {
        var options = ConfigurationOptions.Parse(settings.Redis);
        options.ReconnectRetryPolicy = new LinearRetry(maxRetryElapsedTimeAllowedMilliseconds: 1000);
        return options;
    }

    private sealed class Expulsion(Action expelled) : IFatalErrorHandler
    {
        public bool IsUnexpected(Exception exception) => true;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) => expelled();
    }
}
