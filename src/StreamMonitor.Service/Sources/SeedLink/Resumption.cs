using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>
/// Joins each stream of a new connection to what came before. A server that no longer has the packet that was asked for may start
/// too early, and that part is dropped; or too late, and the gap is filled from a dataselect service if there is one.
/// </summary>
internal sealed class Resumption(SourceLink link, SeedLinkPosition position, Uri? backfillUrl) : IDisposable
{
    // The stream's own processor recognises shorter repeats, and a longer step back is a fault of the clock that it should see.
    private const double LeastRepeatSeconds = 60;
    private const double LongestRepeatSeconds = 30 * 86_400;

    private readonly Backfill? _backfill = backfillUrl is null ? null : new Backfill(backfillUrl, link);

    // The streams that have sent nothing new yet on this connection.
    private readonly HashSet<string> _awaited = [];

    // As they were when this connection began.
    private Dictionary<string, StationMark> _stationMarks = [];

    public void BeginConnection()
    {
        _awaited.UnionWith(position.Due.Keys);
        _stationMarks = new(position.Stations);
    }

    /// <summary>Takes over a block, and passes it on unless it is a repeat. It moves the position, so it is called within a step.</summary>
    public async ValueTask AddAsync(SampleBlock block, string station, ulong sequence, CancellationToken stop)
    {
        if (_awaited.Contains(block.Stream))
        {
            long due = position.Due[block.Stream];
            double secondsBack = DataTime.SecondsBetween(block.End, due);
            bool isFarBack = secondsBack > LeastRepeatSeconds;

            // If the sequence numbers carry on, the packet is new, and it is the station's clock that has gone back.
            bool isNew = sequence > _stationMarks.GetValueOrDefault(station)?.Sequence;
            if (isFarBack && !isNew && secondsBack < LongestRepeatSeconds)
            {
                block.Dispose();
                return;
            }

            if (block.End > due || isFarBack)
            {
                _awaited.Remove(block.Stream);
                if (_backfill is not null)
                {
                    await _backfill.FillAsync(due, block, stop);
                }
            }
        }

        if (!_awaited.Contains(block.Stream))
        {
            position.MarkStream(block.Stream, block.End);
        }

        await link.AddAsync(block);
    }

    public void Dispose() => _backfill?.Dispose();
}
