using System.Net;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Engine.Stations.Formats;
using StreamMonitor.Service.Connections;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Metadata;

/// <summary>A client of an FDSN station service.</summary>
/// <param name="query">What to ask, and where.</param>
/// <param name="clock">For the time limits and the waits.</param>
internal sealed class StationService(StationQuery query, TimeProvider clock)
{
    // In bytes. A reply is held in memory whole, and this is room for the responses of some 4000 channels.
    private const int LargestReply = 128 << 20;

    // How often a request is tried, if its faults are of a kind that may pass soon.
    private const int Attempts = 3;

    private const string AskForLess = "narrow the Streams, or use Monitor:Stations";

    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan WaitBetweenAttempts = TimeSpan.FromSeconds(1);

    /// <summary>The metadata of the query's streams. It holds at least one station.</summary>
    /// <exception cref="IOException">The service failed, refused or has no such metadata. The message never holds a login.</exception>
    public async Task<Inventory> FetchAsync(CancellationToken stop)
    {
        using var client = HttpAddress.Client(query.Url, download: true);
        client.MaxResponseContentBufferSize = LargestReply;
        var epochs = new List<Epoch>();
        foreach (var request in query.Requests(clock.DataTimeNow()))
        {
            byte[] reply = await DownloadAsync(client, request, stop);
            epochs.AddRange(reply.Length == 0 ? [] : Read(reply).Epochs);
        }

        return epochs.Count > 0 ? new Inventory([.. epochs.Distinct()]) : throw Fault("it has no metadata for these streams and times");
    }

    private IOException Fault(string cause, Exception? error = null) =>
        new(DisplayText.Escape($"the station service at {query.Url.Host}: {cause}"), error);

    private Inventory Read(byte[] reply)
    {
        try
        {
            using var content = new MemoryStream(reply);
            return StationFile.Read(content, "its answer");
        }
        catch (InvalidDataException error)
        {
            throw Fault(error.Message, error);
        }
    }

    /// <summary>The body of the reply, which is empty if the service knows none of the streams.</summary>
    private async Task<byte[]> DownloadAsync(HttpClient client, Uri request, CancellationToken stop)
    {
        for (int attempt = 1; ; attempt++)
        {
            bool isWorthRetrying;
            string fault;
            try
            {
                using var response = await clock.WithinAsync(Timeout, "it did not answer", token => client.GetAsync(request, token), stop);
                if (response.StatusCode is HttpStatusCode.OK or HttpStatusCode.NoContent)
                {
                    return await response.Content.ReadAsByteArrayAsync(stop);
                }

                fault = response.StatusCode == HttpStatusCode.RequestEntityTooLarge
                    ? $"it will not send so much; {AskForLess}"
                    : await FdsnService.DescribeFaultAsync(response, stop);
                isWorthRetrying = response.IsTemporaryFault() && !(response.RetryAfter(clock) > WaitBetweenAttempts);
            }
            catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
            {
                throw Fault($"its answer is above the limit of {LargestReply >> 20} MiB; {AskForLess}", error);
            }
            catch (Exception error) when (error is HttpRequestException or TimeoutException)
            {
                fault = error.Message;
                isWorthRetrying = error is not TimeoutException;
            }

            if (!isWorthRetrying || attempt >= Attempts)
            {
                throw Fault(fault);
            }

            await Task.Delay(WaitBetweenAttempts, clock, stop);
        }
    }
}
