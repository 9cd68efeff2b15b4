using System.Text.Json;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace StreamMonitor.Service.Web.Api;

/// <summary>What the OpenAPI document says beyond what follows from the routes.</summary>
internal static class ApiDescription
{
    public static void Configure(OpenApiOptions options) => options.AddDocumentTransformer((document, _, _) =>
    {
        document.Info = new OpenApiInfo
        {
            Title = "streammon",
            Version = "1",
            Description = "Times are UTC. A list has its full length in X-Total-Count, and its next page in Link.",
        };
        document.AddComponent<IOpenApiSecurityScheme>(
            "token", new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });

        if (document.Components?.Schemas?.TryGetValue(nameof(AlarmView), out var alarm) == true)
        {
            AlarmFields.AddTo((OpenApiSchema)alarm!);
        }

        var operations = document.Paths.Values.SelectMany(path => path.Operations?.Values.ToList() ?? []);
        foreach (var parameter in operations.SelectMany(operation => operation.Parameters ?? []).OfType<OpenApiParameter>())
        {
            parameter.Name = JsonNamingPolicy.CamelCase.ConvertName(parameter.Name!);
        }

        // The empty requirement says that a daemon on loopback may need no token.
        document.Security = [new() { [new OpenApiSecuritySchemeReference("token", document)] = [] }, []];
        return Task.CompletedTask;
    });
}
