using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Service.Web;
using StreamMonitor.Service.Web.Api;

namespace StreamMonitor.Service.Host;

/// <summary>The dashboard and the API. The server has a host of its own, because a daemon may open no port at all.</summary>
internal static partial class WebServer
{
    private const int MostConnections = 1000;

    /// <summary>Null if there is nothing to serve.</summary>
    /// <exception cref="IOException">An address that the settings name cannot be bound.</exception>
    public static async Task<WebApplication?> StartAsync(
        MonitorSettings settings,
        IMonitor monitor,
        AlarmFeed feed,
        TimeProvider clock,
        ILoggerFactory loggers,
        bool once,
        CancellationToken stop)
    {
        // A server that the settings do not ask for is left out of a run with --once, and its port being in use is only a warning.
        bool isOptional = settings.Web is { IsDefault: true, Ingest: null };
        if (settings.Web.Urls.Length == 0 || (once && isOptional))
        {
            return null;
        }

        var builder = CreateBuilder(settings.Web);
        builder.Services
            .AddSingleton(loggers)
            .AddSingleton(settings.Web)
            .AddSingleton(settings.Limits)
            .AddSingleton(monitor)
            .AddSingleton(clock)
            .AddSingleton(new DaemonMetrics(feed.Changes))
            .AddSingleton(_ => new StorePool(settings.Database))
            .AddSingleton(_ => new Guard(settings.Web));
        var server = builder.Build();
        bool isListening = false;
        try
        {
            Map(server, stop);
            isListening = await TryListenAsync(server, isOptional, loggers.CreateLogger("StreamMonitor"), stop);
            return isListening ? server : null;
        }
        finally
        {
            if (!isListening)
            {
                await server.DisposeAsync();
            }
        }
    }

    private static async Task<bool> TryListenAsync(WebApplication server, bool isOptional, ILogger logger, CancellationToken stop)
    {
        try
        {
            await server.StartAsync(stop);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            if (!isOptional)
            {
                throw new IOException($"Urls: {error.Message}", error);
            }

            LogNoDashboard(logger, error.Message.TrimEnd('.'));
            return false;
        }

        foreach (string url in server.Urls)
        {
            LogServing(logger, url);
        }

        return true;
    }

    private static WebApplicationBuilder CreateBuilder(WebSettings settings)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = WebSettings.LargestBody;
            kestrel.Limits.MaxConcurrentConnections = MostConnections;
            kestrel.AddServerHeader = false;
            kestrel.Configure(settings.Kestrel);
        });
        bool hasEndpoints = settings.Kestrel.GetSection("Endpoints").GetChildren().Any();
        builder.WebHost.UseUrls(hasEndpoints ? [] : settings.Urls);
        builder.Services
            .AddRouting()
            .AddSingleton<IHostLifetime, NoSignals>()
            .AddOpenApi(ApiDescription.Configure)
            .Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true)
            .ConfigureHttpJsonOptions(json =>
            {
                json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase));
                json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
                json.SerializerOptions.RespectNullableAnnotations = true;
                json.SerializerOptions.RespectRequiredConstructorParameters = true;
            });
        return builder;
    }

    private static void Map(WebApplication server, CancellationToken stop)
    {
        // The guard comes after routing, because a route's metadata says which token it needs.
        server.Use(Problems.CatchAsync);
        server.UseRouting();
        server.Use(server.Services.GetRequiredService<Guard>().CheckAsync);

        var api = server.MapGroup("/api/v1")
            .ProducesProblem(StatusCodes.Status400BadRequest)
            .ProducesProblem(StatusCodes.Status401Unauthorized);
        T Make<T>() => ActivatorUtilities.CreateInstance<T>(server.Services, stop);
        Pages.Map(server);
        HealthRoutes.Map(server, api);
        StreamRoutes.Map(api);
        AlarmRoutes.Map(api);
        OperatorRoutes.Map(api);
        ExportRoutes.Map(api);
        Make<StateRoutes>().Map(api);
        Make<LiveEvents>().Map(api);
        Make<Ingest>().Map(api);
        server.MapOpenApi("/api/{documentName}/openapi.json");
    }

    [LoggerMessage(LogLevel.Information, "Serving {Url}")]
    private static partial void LogServing(ILogger logger, string url);

    [LoggerMessage(LogLevel.Warning, "There is no dashboard: {Cause}. The setting Urls names another address, or none")]
    private static partial void LogNoDashboard(ILogger logger, string cause);
}
