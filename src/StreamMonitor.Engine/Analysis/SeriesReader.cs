using System.Runtime.InteropServices;
using StreamMonitor.Engine.Continuity;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Analysis;

/// <summary>Collects one stretch of each stream, after putting its blocks in order as the monitor does.</summary>
internal static class SeriesReader
{
    private const int MostStreams = 1000;
    private const long MostSamplesInAll = 100_000_000;

    /// <summary>
    /// Reads and disposes of the blocks. A stream that yields no series goes to <paramref name="refuse"/>, with the cause.
    /// </summary>
    /// <exception cref="InvalidDataException">There are too many streams or samples in all.</exception>
    public static IReadOnlyList<RecordedSeries> Read(
        IEnumerable<SampleBlock> blocks, SeriesSelection selection, Action<string, string> refuse)
    {
        var streams = new OrderedDictionary<string, Stretches>();
        long held = 0;
        foreach (var block in blocks)
        {
            using (block)
            {
                if (!streams.TryGetValue(block.Stream, out var stream) && selection.WantsStream(block.Stream))
                {
                    streams.Add(block.Stream, stream = new Stretches(block.Stream, selection));
                }

                held += stream?.Add(block) ?? 0;
            }

            if (streams.Count > MostStreams || held > MostSamplesInAll)
            {
                throw new InvalidDataException(
                    $"the input is above the limit of {MostStreams} streams and {MostSamplesInAll:N0} samples; "
                    + "choose with --stream, --from and --to");
            }
        }

        return [.. streams.Values.Select(stream => stream.Finish(refuse)).OfType<RecordedSeries>()];
    }

    private sealed class Stretches : IOrderedSamples
    {
        private readonly string _stream;
        private readonly SeriesSelection _selection;
        private readonly BlockSequencer _sequencer;
        private readonly List<double> _current = [];
        private RecordedSeries? _kept;
        private (long Start, double Rate) _origin;
        private (long First, long Last)? _span;
        private int _stretches;
        private bool _isTooLong;

        // The rest of a stream that is too long is read only to tell where it ends. It counts too, because a pipe may never end.
        private long _excess;

        public Stretches(string stream, SeriesSelection selection)
        {
            (_stream, _selection) = (stream, selection);
            _sequencer = new BlockSequencer(new MonitorProfile().ReorderSeconds, this);
        }

        private long Held => _current.Count + (_kept?.Values.Length ?? 0) + _excess;

        /// <summary>Returns how many more samples are held than before.</summary>
        public long Add(SampleBlock block)
        {
            long before = Held;
            _sequencer.Add(block.Start, block.SampleRate, block.Samples);
            return Held - before;
        }

        public RecordedSeries? Finish(Action<string, string> refuse)
        {
            _sequencer.Flush();
            EndStretch();
            _current.TrimExcess();
            if (_kept is not null && !_isTooLong)
            {
                return _kept with { Gaps = _stretches - 1 };
            }

            string runs = _span is var (first, last) ? $"; the stream runs from {DataTime.Format(first)} to {DataTime.Format(last)}" : "";
            refuse(_stream, _isTooLong
                ? $"it has more than the limit of {_selection.MostSamples:N0} samples, so choose a part with --from and --to{runs}"
                : $"there are no values in the chosen range{runs}");
            return null;
        }

        public void Interrupt(Discontinuity kind, long due, long resumes, double sampleRate) => EndStretch();

        public void Take(ReadOnlySpan<double> samples, long anchor, long index, double sampleRate)
        {
            long start = DataTime.OfSample(anchor, index, sampleRate);
            _span = (_span?.First ?? start, DataTime.OfSample(anchor, index + samples.Length - 1, sampleRate));
            int length = samples.Length;

            // In periods, so that a mark on a sample's time is not lost to rounding, or to the lengths of the months.
            double slack = RecordedSeries.IsCalendarRate(sampleRate) ? 0.1 : 1e-3;
            int Place(TimeMark mark) =>
                (int)Math.Clamp(Math.Ceiling(mark.PeriodsAfter(start, _span.Value.First, sampleRate) - slack), 0, length);
            int end = _selection.To is { } to ? Place(to) : length;
            int first = _selection.From is { } from ? Place(from) : 0;
            _excess += _isTooLong ? Math.Max(0, end - first) : 0;
            for (int i = first; i < end && !_isTooLong; i++)
            {
                if (!double.IsFinite(samples[i]))
                {
                    EndStretch();
                    continue;
                }

                if (_current.Count == 0)
                {
                    _origin = (DataTime.OfSample(anchor, index + i, sampleRate), sampleRate);
                }

                _current.Add(samples[i]);
                _isTooLong = _current.Count > _selection.MostSamples;
            }
        }

        private void EndStretch()
        {
            _stretches += _current.Count > 0 ? 1 : 0;
            if (!_isTooLong && _current.Count > (_selection.KeepsLast ? 0 : _kept?.Values.Length ?? 0))
            {
                _kept = new RecordedSeries(_stream, _origin.Start, _origin.Rate, CollectionsMarshal.AsSpan(_current).ToArray())
                {
                    // What a reader gives a table without times.
                    HasRate = _origin.Rate != 1 || _span?.First != 0,
                };
            }

            _current.Clear();
        }
    }
}
