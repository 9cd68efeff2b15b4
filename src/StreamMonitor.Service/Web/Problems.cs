using System.Data.Common;
using System.Net;
using Microsoft.AspNetCore.Http;

namespace StreamMonitor.Service.Web;

/// <summary>Every refusal is a problem detail, as in RFC 9457.</summary>
internal static class Problems
{
    public static IResult Of(HttpStatusCode status, string? detail) => Results.Problem(detail, statusCode: (int)status);

    public static IResult TryLater(HttpContext context, HttpStatusCode status, string detail)
    {
        context.Response.Headers.RetryAfter = "1";
        return Of(status, detail);
    }

    public static BadHttpRequestException NotFound(string detail) => new(detail, StatusCodes.Status404NotFound);

    /// <summary>Puts into words what a route throws, and what the framework answers with a bare status.</summary>
    public static async Task CatchAsync(HttpContext context, RequestDelegate next)
    {
        IResult? problem;
        try
        {
            await next(context);
            problem = context.Response is { HasStarted: false, StatusCode: >= 400 and var code }
                ? Of((HttpStatusCode)code, Advice(code))
                : null;
        }
        catch (Exception error) when (!context.Response.HasStarted && For(context, error) is { } known)
        {
            problem = known;
        }

        await (problem?.ExecuteAsync(context) ?? Task.CompletedTask);
    }

    private static string? Advice(int status) => status switch
    {
        StatusCodes.Status413PayloadTooLarge => $"a body may have {WebSettings.LargestBody} bytes",
        StatusCodes.Status415UnsupportedMediaType => "send Content-Type: application/json",
        _ => null,
    };

    private static IResult? For(HttpContext context, Exception error) => error switch
    {
        BadHttpRequestException bad => Of((HttpStatusCode)bad.StatusCode, $"{bad.Message} {bad.InnerException?.Message}".Trim()),
        FormatException => Of(HttpStatusCode.BadRequest, error.Message),
        DbException => TryLater(context, HttpStatusCode.ServiceUnavailable, $"the store has failed: {error.Message}"),
        TimeoutException => TryLater(context, HttpStatusCode.ServiceUnavailable, error.Message),
        _ => null,
    };
}
