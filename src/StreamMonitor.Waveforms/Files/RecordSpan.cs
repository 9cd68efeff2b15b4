using StreamMonitor.Waveforms.MiniSeed;

namespace StreamMonitor.Waveforms.Files;

/// <summary>A stretch of a miniSEED file that holds all the records of its streams.</summary>
/// <param name="First">The offset of its first record.</param>
/// <param name="Last">The offset of its last record.</param>
/// <param name="Start">The earliest time at which one of its streams begins.</param>
/// <param name="Stream">The stream that begins then.</param>
internal readonly record struct RecordSpan(long First, long Last, long Start, string Stream)
{
    private const int MostStreamsIndexed = 100_000;

    /// <summary>The spans in file order. Streams whose records are interleaved share one. Too many streams give none.</summary>
    public static List<RecordSpan> Index(MiniSeedReader reader)
    {
        var streams = new Dictionary<string, RecordSpan>();
        while (reader.MoveNext(out var header))
        {
            if (streams.TryGetValue(header.Stream, out var span))
            {
                streams[header.Stream] = span with { Last = reader.Offset };
            }
            else if (streams.Count == MostStreamsIndexed)
            {
                return [];
            }
            else
            {
                streams[header.Stream] = new RecordSpan(reader.Offset, reader.Offset, header.Start, header.Stream);
            }
        }

        var spans = new List<RecordSpan>();
        foreach (var span in streams.Values.OrderBy(span => span.First))
        {
            if (spans is [.., var previous] && span.First < previous.Last)
            {
                var earlier = span.Start < previous.Start ? span : previous;
                spans[^1] = earlier with { First = previous.First, Last = Math.Max(previous.Last, span.Last) };
            }
            else
            {
                spans.Add(span);
            }
        }

        return spans;
    }
}
