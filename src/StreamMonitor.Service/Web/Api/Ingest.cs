using System.Globalization;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Status;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Web.Api;

internal sealed record Ingested(long Samples);

/// <summary><c>POST /api/v1/ingest</c>. A request is taken whole or not at all, so a sender can always send it again.</summary>
internal sealed class Ingest(WebSettings settings, InputLimits limits, IMonitor monitor, CancellationToken stopping)
{
    private const string Full = "the pipeline is full; send it again later";

    // Each holds its body and its samples in memory.
    private const int MostAtOnce = 16;

    // A gzipped body may unpack to this many times the limit, which is no more samples than Steim-2 could bring.
    private const long Unpacking = 2;

    private int _inProgress;

    public void Map(IEndpointRouteBuilder api) => api.MapPost("/ingest", PostAsync).WithMetadata(Access.Ingest)
        .WithSummary("Samples, as JSON with stream, start, sampleRate and samples, or as CSV or miniSEED")
        .WithDescription("The query gives what the body does not.")
        .Produces<Ingested>(202).ProducesProblem(413).ProducesProblem(422).ProducesProblem(429);

    private static SampleBlock Block(string? stream, long? start, double? rate, ReadOnlySpan<double> samples) =>
        stream is null || start is null || rate is null
            ? throw new FormatException(
                $"it needs {(stream is null ? "stream" : start is null ? "start" : "sampleRate")}, in the body or the query")
        : !DataTime.CanHold(start.Value, samples.Length, rate.Value) ? throw new FormatException("its time or its rate is out of range")
        : new SampleBlock(stream, start.Value, rate.Value, samples);

    private static LooseSamples Query(string? stream, string? start, string? sampleRate) => new(
        [],
        string.IsNullOrEmpty(stream) ? null : stream,
        string.IsNullOrEmpty(start) ? null : JsonSamples.ParseTime(start),
        string.IsNullOrEmpty(sampleRate) ? null
            : double.TryParse(sampleRate, CultureInfo.InvariantCulture, out double hertz) && hertz is >= 1e-9 and <= 1e8 ? hertz
            : throw new FormatException("sampleRate must be from 1e-9 to 1e8 Hz"));

    private async Task<IResult> PostAsync(HttpContext context, string? stream, string? start, string? sampleRate)
    {
        try
        {
            if (Interlocked.Increment(ref _inProgress) > MostAtOnce)
            {
                return Problems.TryLater(context, HttpStatusCode.TooManyRequests, Full);
            }

            stopping.ThrowIfCancellationRequested();
            return settings.Ingest is null
                ? Problems.Of(HttpStatusCode.NotFound, "the settings have no source of type http")
                : await TakeAsync(context, await ReadAsync(context, Query(stream, start, sampleRate)));
        }
        catch (BadHttpRequestException error) when (error.StatusCode == StatusCodes.Status413PayloadTooLarge)
        {
            return Refuse(
                context, HttpStatusCode.RequestEntityTooLarge, $"it is above Monitor:Limits:RequestBytes, {limits.RequestBytes}");
        }
        catch (FormatException error)
        {
            return Refuse(context, HttpStatusCode.BadRequest, error.Message);
        }
        catch (Exception) when (stopping.IsCancellationRequested)
        {
            return Problems.Of(HttpStatusCode.ServiceUnavailable, "the daemon is stopping");
        }
        finally
        {
            Interlocked.Decrement(ref _inProgress);
        }
    }

    private IResult Refuse(HttpContext context, HttpStatusCode status, string cause)
    {
        monitor.RefuseIngest($"a request from {context.Connection.RemoteIpAddress}: {cause}");
        return Problems.Of(status, cause);
    }

    private async Task<List<SampleBlock>> ReadAsync(HttpContext context, LooseSamples query)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = limits.RequestBytes;
        using var buffer = new MemoryStream();
        await context.Request.Body.CopyToAsync(buffer, context.RequestAborted);
        var body = new ArraySegment<byte>(buffer.GetBuffer(), 0, (int)buffer.Length);
        SampleBlock Complete(LooseSamples given) =>
            Block(given.Stream ?? query.Stream, given.Start ?? query.Start, given.SampleRate ?? query.SampleRate, given.Values);
        return body.AsSpan().TrimStart("\uFEFF \t\r\n"u8) is [(byte)'{' or (byte)'[', ..]
            ? [.. JsonSamples.Read(body, new JsonPaths()).Where(each => each.Values.Length > 0).Select(Complete)]
            : ReadFile(body, query);
    }

    private List<SampleBlock> ReadFile(ArraySegment<byte> body, LooseSamples query)
    {
        const string Stem = "body";
        var errors = new List<InputNotice>();
        var fileLimits = limits with
        {
            DecompressedBytes = Unpacking * limits.RequestBytes,
            DecompressedSetting = $"{nameof(InputLimits.RequestBytes)}, times {Unpacking}",
        };
        var options = new ReadOptions(errors.Add, query.SampleRate, "sampleRate in the query") { Limits = fileLimits };
        List<SampleBlock> blocks = [.. Payload.Read(Stem, body, options)];
        if (errors.FindAll(notice => notice.IsError) is [_, ..] faults)
        {
            throw new FormatException(string.Join("; ", faults.Take(5)));
        }

        // A table is named after its file, and one without dates begins in 1970, at 1 Hz if it has no times at all. The query must do
        // better.
        bool untimed = blocks is [{ Start: 0 }, ..];
        return blocks.ConvertAll(block =>
        {
            if (block.Stream != Stem && !block.Stream.StartsWith($"{Stem}.", StringComparison.Ordinal))
            {
                return block;
            }

            using (block)
            {
                string? id = query.Stream is null ? null : query.Stream + block.Stream[Stem.Length..];
                double? rate = untimed && block.SampleRate == 1 ? query.SampleRate : block.SampleRate;
                return Block(id, untimed ? query.Start + block.Start : block.Start, rate, block.Samples);
            }
        });
    }

    private async Task<IResult> TakeAsync(HttpContext context, List<SampleBlock> blocks)
    {
        long samples = blocks.Sum(block => (long)block.Count);
        return await monitor.IngestAsync(TimeOrder.Merge(blocks, SourceLink.LongestBlock)) switch
        {
            { IsFull: true } => Problems.TryLater(context, HttpStatusCode.TooManyRequests, Full),
            { RefusedStream: { } refused } => Problems.Of(
                HttpStatusCode.UnprocessableEntity,
                $"stream {DisplayText.Quote(refused)} has an unusable id or is beyond Monitor:MaxStreams; any others were taken"),
            _ => Results.Accepted(value: new Ingested(samples)),
        };
    }
}
