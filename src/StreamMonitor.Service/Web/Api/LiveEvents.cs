using System.Data.Common;
using System.Net;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Web.Api;

/// <summary>
/// Server-sent events. Each connection reads on through the store at its client's own pace, so a slow one queues nothing and slows
/// nobody, one that comes back misses nothing, and any node of a cluster can serve them.
/// </summary>
internal sealed class LiveEvents(WebSettings settings, StorePool stores, TimeProvider clock, CancellationToken stopping)
{
    private const int Batch = 200;
    private const int LooksPerTick = 4;

    private int _connections;

    public void Map(IEndpointRouteBuilder api) => api.MapGet("/events", ServeAsync)
        .WithSummary("Server-sent events: alarm, with each change's record, and tick, every second with the time")
        .WithDescription("The header Last-Event-ID goes on after that change.")
        .Produces<string>(200, "text/event-stream");

    private async Task ServeAsync(HttpContext context, CancellationToken gone)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(gone, stopping);
        try
        {
            long? after = long.TryParse(context.Request.Headers["Last-Event-ID"], out long serial) ? serial : null;
            context.Response.Headers["X-Accel-Buffering"] = "no";
            await (Interlocked.Increment(ref _connections) > settings.LiveConnections
                ? Problems.TryLater(context, HttpStatusCode.ServiceUnavailable, "all of Monitor:Web:LiveConnections are in use")
                : TypedResults.ServerSentEvents(FollowAsync(after, either.Token))).ExecuteAsync(context);
        }
        catch (OperationCanceledException) when (either.IsCancellationRequested)
        {
            // Either end has gone.
        }
        finally
        {
            Interlocked.Decrement(ref _connections);
        }
    }

    private async IAsyncEnumerable<SseItem<string>> FollowAsync(long? after, [EnumeratorCancellation] CancellationToken stop)
    {
        for (int look = 0; !stop.IsCancellationRequested; look++)
        {
            (after, var changes) = await LookAsync(after);
            foreach (var (serial, record) in changes)
            {
                yield return new SseItem<string>(record, "alarm") { EventId = $"{after = serial}" };
            }

            if (look % LooksPerTick == 0)
            {
                string time = DataTime.Format(clock.DataTimeNow(), decimals: 3);
                yield return new SseItem<string>($$"""{"time":"{{time}}"}""", "tick") { EventId = after is null ? null : $"{after}" };
            }

            await Task.Delay(changes.Count == Batch ? TimeSpan.Zero : TimeSpan.FromSeconds(1) / LooksPerTick, clock, stop)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<(long? After, List<(long Serial, string Record)> Changes)> LookAsync(long? after)
    {
        try
        {
            // A number beyond the last is from a store that is no more, such as one in memory before a restart.
            return await stores.UseAsync(store =>
            {
                long last = store.LastSerial(), from = after > last ? 0 : after ?? last;
                return ((long?)from, from == last ? [] : store.After(from, Batch));
            });
        }
        catch (Exception error) when (error is DbException or TimeoutException)
        {
            return (after, []);
        }
    }
}
