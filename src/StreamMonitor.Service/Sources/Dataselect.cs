using System.Net;
using StreamMonitor.Service.Connections;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources;

/// <summary>A client of an FDSN dataselect service.</summary>
internal sealed class Dataselect(Uri url, TimeSpan timeout, TimeProvider clock) : IDisposable
{
    public static readonly TimeSpan UsualTimeout = TimeSpan.FromMinutes(2);

    private const long WindowSeconds = 3600;

    private readonly HttpClient _client = HttpAddress.Client(url, download: true);

    // The address may be that of the host, of the service, or of its query. Restricted data has a query of its own.
    private readonly string _query =
        url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/') switch
        {
            var whole when whole.EndsWith("/query", StringComparison.Ordinal) || whole.EndsWith("/queryauth", StringComparison.Ordinal) =>
                whole,
            var root => $"{root.Split("/fdsnws")[0]}/fdsnws/dataselect/1/query{(url.UserInfo.Length > 0 ? "auth" : "")}",
        };

    /// <summary>Tries for each request, after a fault that may pass.</summary>
    public int Attempts { get; init; } = 5;

    /// <summary>The windows into which a long request is cut.</summary>
    public static IEnumerable<(long From, long To)> Windows(long start, long end)
    {
        for (long from = start; from < end; from += WindowSeconds * DataTime.Second)
        {
            yield return (from, Math.Min(end, from + (WindowSeconds * DataTime.Second)));
        }
    }

    /// <summary>
    /// The samples from <paramref name="from"/> on and before <paramref name="to"/>, in time order. The caller disposes of them.
    /// </summary>
    /// <exception cref="IOException">The service failed or refused. The message never holds credentials.</exception>
    public async Task<List<SampleBlock>> FetchAsync(StreamPattern pattern, long from, long to, ReadOptions options, CancellationToken stop)
    {
        if (await ReplyAsync(pattern, from, to, stop) is not { } reply)
        {
            long middle = to - from > 10 * DataTime.Second
                ? from + ((to - from) / 2)
                : throw new IOException($"{url.Host} will not send even 10 s");
            return [.. await FetchAsync(pattern, from, middle, options, stop), .. await FetchAsync(pattern, middle, to, options, stop)];
        }

        // Servers send whole records, which reach outside the window and would come again with the next.
        return reply.Length == 0 ? []
            : !MiniSeedPacket.Begins(reply) ? throw new IOException($"{url.Host} did not answer with miniSEED; check the address")
            : [.. Payload.Read(url.Host, reply, options).Select(block => Trim(block, from, to)).OfType<SampleBlock>().OrderBy(
                block => block.Start)];
    }

    public void Dispose() => _client.Dispose();

    private static SampleBlock? Trim(SampleBlock block, long from, long to)
    {
        int Index(long time) =>
            (int)Math.Clamp(Math.Ceiling((DataTime.SecondsBetween(block.Start, time) * block.SampleRate) - 1e-3), 0, block.Count);
        using (block)
        {
            return Index(from) < Index(to)
                ? new SampleBlock(block.Stream, block.TimeOf(Index(from)), block.SampleRate, block.Samples[Index(from)..Index(to)])
                : null;
        }
    }

    /// <summary>Null if the window is too much for the service.</summary>
    private async Task<byte[]?> ReplyAsync(StreamPattern pattern, long from, long to, CancellationToken stop)
    {
        static string Time(long time) => DataTime.Format(time, decimals: 6).TrimEnd('Z');
        string location = pattern.Location.Length == 0 ? "--" : pattern.Location;
        var request = new Uri(
            $"{_query}?net={pattern.Network}&sta={pattern.Station}&loc={location}&cha={pattern.Channel}&start={Time(from)}&end={Time(to)}");
        for (int attempt = 1; ; attempt++)
        {
            var wait = TimeSpan.FromSeconds(1 << attempt) * (0.25 + (Random.Shared.NextDouble() / 2));
            string fault;
            try
            {
                using var response = await clock.WithinAsync(timeout, "it did not answer", token => _client.GetAsync(request, token), stop);
                if (response.StatusCode is HttpStatusCode.OK or HttpStatusCode.NoContent or HttpStatusCode.RequestEntityTooLarge)
                {
                    return response.IsSuccessStatusCode ? await response.Content.ReadAsByteArrayAsync(stop) : null;
                }

                (fault, wait) = (await DescribeAsync(response, stop), response.RetryAfter(clock) ?? wait);
                attempt = (int)response.StatusCode is 408 or 429 or >= 500 ? attempt : Attempts;
            }
            catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
            {
                return null;
            }
            catch (Exception error) when (error is HttpRequestException or TimeoutException)
            {
                fault = error.Message;
            }

            await Task.Delay(attempt < Attempts ? wait : throw new IOException($"dataselect at {url.Host}: {fault}"), clock, stop);
        }
    }

    private static async Task<string> DescribeAsync(HttpResponseMessage response, CancellationToken stop) => (int)response.StatusCode switch
    {
        400 =>
            $"it refuses the request: {string.Concat((await response.Content.ReadAsStringAsync(stop)).ReplaceLineEndings(" ").Take(300))}",
        401 or 403 => "it needs a login, as user:password@ in the address, or refuses this one",
        404 => "there is no such service; check the address",
        var status => $"it answered {status}",
    };
}
