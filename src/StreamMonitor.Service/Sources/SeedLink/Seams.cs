using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>
/// Joins each stream of a new connection to what came before. A server that has lost our place starts too early, and that part is
/// dropped; or too late, and the gap is filled from a dataselect service if there is one.
/// </summary>
internal sealed class Seams(SourceLink link, SeedLinkPosition position, Uri? backfill) : IDisposable
{
    // The stream's own processor recognises shorter repeats, and a longer step back is a fault of the clock that it should see.
    private const double LeastRepeatSeconds = 60;
    private const double LongestRepeatSeconds = 30 * 86_400;
    private const double LongestFillSeconds = 86_400;

    // Live data waits while a gap is filled, so a service that fails is left alone for this long.
    private static readonly TimeSpan Rest = TimeSpan.FromMinutes(5);

    private readonly Dataselect? _service = backfill is null ? null : new(backfill, TimeSpan.FromSeconds(30), link.Clock) { Attempts = 1 };
    private readonly HashSet<string> _open = [];
    private Dictionary<string, StationMark> _marks = [];
    private long? _failedAt;

    /// <summary>A new connection has begun.</summary>
    public void Open()
    {
        _open.UnionWith(position.Due.Keys);
        _marks = new(position.Stations);
    }

    public async ValueTask AddAsync(SampleBlock block, string station, ulong sequence, CancellationToken stop)
    {
        if (_open.Contains(block.Stream))
        {
            long due = position.Due[block.Stream];
            bool isFarBack = DataTime.SecondsBetween(block.End, due) > LeastRepeatSeconds;

            // If the numbers carry on, the packet is new, and it is the station's clock that has gone back.
            bool isNew = sequence > _marks.GetValueOrDefault(station)?.Sequence;
            if (isFarBack && !isNew && DataTime.SecondsBetween(block.End, due) < LongestRepeatSeconds)
            {
                block.Dispose();
                return;
            }

            if (block.End > due || isFarBack)
            {
                _open.Remove(block.Stream);
                await FillAsync(block, due, stop);
            }
        }

        if (!_open.Contains(block.Stream))
        {
            position.MarkStream(block.Stream, block.End);
        }

        await link.AddAsync(block);
    }

    public void Dispose() => _service?.Dispose();

    private async Task FillAsync(SampleBlock next, long due, CancellationToken stop)
    {
        double seconds = DataTime.SecondsBetween(due, next.Start);
        if (_service is null || seconds * next.SampleRate < 1 || seconds > LongestFillSeconds
            || StreamPattern.Parse(next.Stream) is not { } stream
            || (_failedAt is { } then && link.Clock.GetElapsedTime(then) < Rest))
        {
            return;
        }

        try
        {
            long half = (long)(DataTime.Second / next.SampleRate / 2), before = link.Samples;
            foreach (var (from, to) in Dataselect.Windows(due - half, next.Start - half))
            {
                foreach (var block in await _service.FetchAsync(stream, from, to, link.ReadOptions(), stop))
                {
                    await link.AddAsync(block);
                }
            }

            link.Inform($"{link.Samples - before} samples were fetched for a gap of {seconds:0.#} s in {next.Stream}");
        }
        catch (IOException error)
        {
            _failedAt = link.Clock.GetTimestamp();
            link.Warn($"a gap of {seconds:0.#} s in {next.Stream} stays open: {error.Message}");
        }
    }
}
