using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>Fills the gap that an outage has left in a stream, from a dataselect service.</summary>
internal sealed class Backfill(Uri url, SourceLink link) : IDisposable
{
    // Live data waits while a gap is filled. So a long gap stays open, a request has one short attempt,
    // and a service that has failed is left alone for a while.
    private const double LongestGapSeconds = 86_400;
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMinutes(5);

    private readonly Dataselect _service = new(url, RequestTimeout, link.Clock) { Attempts = 1 };
    private long? _failedAt;

    private bool IsPaused => _failedAt is { } failedAt && link.Clock.GetElapsedTime(failedAt) < PauseAfterFailure;

    /// <summary>Passes on the samples from the time <paramref name="due"/> up to the block <paramref name="next"/>, if any.</summary>
    public async Task FillAsync(long due, SampleBlock next, CancellationToken stop)
    {
        double seconds = DataTime.SecondsBetween(due, next.Start);
        double missingSamples = seconds * next.SampleRate;
        if (missingSamples < 1 || seconds > LongestGapSeconds || IsPaused || StreamPattern.Parse(next.Stream) is not { } stream)
        {
            return;
        }

        try
        {
            // The edges lie between two samples, so that jitter in the times neither loses a sample nor repeats one.
            long halfSample = (long)(DataTime.Second / next.SampleRate / 2);
            long samplesBefore = link.Samples;
            foreach (var (from, to) in Dataselect.Windows(due - halfSample, next.Start - halfSample))
            {
                foreach (var block in await _service.FetchAsync(stream, from, to, link.ReadOptions(), stop))
                {
                    await link.AddAsync(block);
                }
            }

            link.Inform($"{link.Samples - samplesBefore} samples were fetched for a gap of {seconds:0.#} s in {next.Stream}");
        }
        catch (IOException error)
        {
            _failedAt = link.Clock.GetTimestamp();
            link.Warn($"a gap of {seconds:0.#} s in {next.Stream} stays open: {error.Message}");
        }
    }

    public void Dispose() => _service.Dispose();
}
