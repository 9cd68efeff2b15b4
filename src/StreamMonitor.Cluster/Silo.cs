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
    /// <exception cref="IOException">The address cannot be bound, or the Redis setting is malformed.</exception>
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
        // A frozen node keeps its connections, and is given up only after three of the longest probes. Other waits are about half that.
        var longestProbe = 1.5 * settings.ProbeTimeout;
        var longestWait = 2.5 * settings.ProbeTimeout;

        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo => silo
            .UseRedisClustering(options => options.ConfigurationOptions = Redis(settings))
            .UseRedisReminderService(options => options.ConfigurationOptions = Redis(settings))
            .Configure<ClusterOptions>(options =>
            {
                options.ClusterId = settings.Name;
                options.ServiceId = settings.Name;
            })
            .Configure<EndpointOptions>(options =>
            {
                options.AdvertisedIPAddress = settings.Address.Address;
                options.SiloPort = settings.Address.Port;
                options.SiloListeningEndpoint = settings.Address;

                // There are no clients, and so no gateway.
                options.GatewayPort = 0;
            })
            .Configure<ClusterMembershipOptions>(options =>
            {
                options.ProbeTimeout = settings.ProbeTimeout;
                options.MaxProbeTimeout = longestProbe;
                options.TableRefreshTimeout = longestWait;
                options.IAmAliveTablePublishTimeout = longestWait;
            })
            .Configure<SiloMessagingOptions>(options =>
            {
                options.ResponseTimeout = longestWait;
                options.SystemResponseTimeout = longestWait;
            }));
        builder.Services
            .AddSerializer(serializer => serializer.AddJsonSerializer(type => type.Namespace == typeof(NodeStatus).Namespace))
            .AddSingleton(node)
            .AddSingleton<IMonitor, ClusterMonitor>()
            .AddSingleton(loggers)
            .AddSingleton<IHostLifetime, NoSignals>()
            .AddSingleton<IFatalErrorHandler>(new Expulsion(expelled));
        return builder.Build();
    }

    /// <summary>The cause of an error, in one line. The Redis client's own messages are long, and may repeat the settings.</summary>
    public static string Explain(Exception error)
    {
        if (error is RedisException or RedisTimeoutException)
        {
            return "Redis does not answer, or refuses the password";
        }

        return error.InnerException is { } inner ? Explain(inner) : error.Message.Split('\n')[0];
    }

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
