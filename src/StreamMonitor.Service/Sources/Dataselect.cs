using System.Net;
using StreamMonitor.Service.Connections;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources;

/// <summary>A client of an FDSN dataselect service.</summary>
/// <param name="url">The address of the host, of the service, or of its query.</param>
/// <param name="timeout">The time limit of one request.</param>
/// <param name="clock">For the time limits and the waits.</param>
internal sealed class Dataselect(Uri url, TimeSpan timeout, TimeProvider clock) : IDisposable
{
    // A reply is held in memory whole, so a long span is asked for an hour at a time.
    private const long WindowLength = 3600 * DataTime.Second;

    // A window that is too much for the service is halved. If even this is too much, the length is not what is wrong.
    private const long ShortestWindowSeconds = 10;

    // In samples. One that lies this little before the edge of a window counts as on it, since times are rounded.
    private const double EdgeTolerance = 1e-3;

    private readonly HttpClient _client = HttpAddress.Client(url, download: true);
    private readonly string _query = QueryAddress(url);

    /// <summary>How often a request is tried, if its faults are of a kind that may pass.</summary>
    public int Attempts { get; init; } = 5;

    /// <summary>The windows into which a long request is cut.</summary>
    public static IEnumerable<(long From, long To)> Windows(long start, long end)
    {
        for (long from = start; from < end; from += WindowLength)
        {
            yield return (from, Math.Min(end, from + WindowLength));
        }
    }

    /// <summary>
    /// The samples from <paramref name="from"/> on and before <paramref name="to"/>, in time order. The caller disposes of them.
    /// </summary>
    /// <exception cref="IOException">The service failed or refused. The message never holds credentials.</exception>
    public async Task<List<SampleBlock>> FetchAsync(StreamPattern pattern, long from, long to, ReadOptions options, CancellationToken stop)
    {
        byte[]? reply = await DownloadAsync(Request(pattern, from, to), stop);
        if (reply is null)
        {
            return await FetchInHalvesAsync(pattern, from, to, options, stop);
        }

        if (reply.Length == 0)
        {
            return [];
        }

        if (!MiniSeedPacket.Begins(reply))
        {
            throw new IOException($"{url.Host} did not answer with miniSEED; check the address");
        }

        // Servers send whole records, which reach outside the window and would come again with the next.
        var trimmed = Payload.Read(url.Host, reply, options).Select(block => Trim(block, from, to)).OfType<SampleBlock>();
        return [.. trimmed.OrderBy(block => block.Start)];
    }

    public void Dispose() => _client.Dispose();

    /// <summary>Restricted data, which needs a login, has a method of its own.</summary>
    private static string QueryAddress(Uri url) =>
        FdsnService.QueryAddress(url, url.UserInfo.Length > 0 ? "dataselect/1/queryauth" : "dataselect/1/query");

    /// <summary>Disposes of a block, and returns its part within the window, or null if it has none.</summary>
    private static SampleBlock? Trim(SampleBlock block, long from, long to)
    {
        using (block)
        {
            int first = SamplesBefore(block, from);
            int end = SamplesBefore(block, to);
            return first < end ? new SampleBlock(block.Stream, block.TimeOf(first), block.SampleRate, block.Samples[first..end]) : null;
        }
    }

    private static int SamplesBefore(SampleBlock block, long time)
    {
        double position = DataTime.SecondsBetween(block.Start, time) * block.SampleRate;
        return (int)Math.Clamp(Math.Ceiling(position - EdgeTolerance), 0, block.Count);
    }

    /// <summary>About a second after the first attempt and twice as long after each further one, with a jitter of a half.</summary>
    private static TimeSpan WaitAfter(int attempt) => TimeSpan.FromSeconds(1 << (attempt - 1)) * (0.5 + Random.Shared.NextDouble());

    private Uri Request(StreamPattern pattern, long from, long to)
    {
        string start = DataTime.Format(from, decimals: 6).TrimEnd('Z');
        string end = DataTime.Format(to, decimals: 6).TrimEnd('Z');
        string codes = FdsnService.Selection(pattern.Network, pattern.Station, pattern.Location, pattern.Channel);
        return new Uri($"{_query}?{codes}&start={start}&end={end}");
    }

    private async Task<List<SampleBlock>> FetchInHalvesAsync(
        StreamPattern pattern, long from, long to, ReadOptions options, CancellationToken stop)
    {
        if (to - from <= ShortestWindowSeconds * DataTime.Second)
        {
            throw new IOException($"{url.Host} will not send even {ShortestWindowSeconds} s");
        }

        long middle = from + ((to - from) / 2);
        var earlier = await FetchAsync(pattern, from, middle, options, stop);
        var later = await FetchAsync(pattern, middle, to, options, stop);
        return [.. earlier, .. later];
    }

    /// <summary>The body of the reply. Null if the request is for more than the service will send, or the client will hold.</summary>
    private async Task<byte[]?> DownloadAsync(Uri request, CancellationToken stop)
    {
        for (int attempt = 1; ; attempt++)
        {
            var wait = WaitAfter(attempt);
            bool isTemporary = true;
            string fault;
            try
            {
                using var response = await clock.WithinAsync(timeout, "it did not answer", token => _client.GetAsync(request, token), stop);
                if (response.StatusCode is HttpStatusCode.OK or HttpStatusCode.NoContent)
                {
                    return await response.Content.ReadAsByteArrayAsync(stop);
                }

                if (response.StatusCode == HttpStatusCode.RequestEntityTooLarge)
                {
                    return null;
                }

                fault = await FdsnService.DescribeFaultAsync(response, stop);
                wait = response.RetryAfter(clock) ?? wait;
                isTemporary = response.IsTemporaryFault();
            }
            catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
            {
                return null;
            }
            catch (Exception error) when (error is HttpRequestException or TimeoutException)
            {
                fault = error.Message;
            }

            if (!isTemporary || attempt >= Attempts)
            {
                throw new IOException($"dataselect at {url.Host}: {fault}");
            }

            await Task.Delay(wait, clock, stop);
        }
    }
}
