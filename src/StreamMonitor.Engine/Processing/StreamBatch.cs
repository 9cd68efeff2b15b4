using System.Collections.Concurrent;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Processing;

/// <summary>
/// Gathers blocks of several streams, so that their processors can run side by side. The alarm changes come out in the order of
/// the blocks, just as if those had been processed one by one.
/// </summary>
/// <param name="threads">The most that run at once. With one there is nothing to wait for, so every block fills the batch.</param>
internal sealed class StreamBatch(int threads)
{
    // Some milliseconds of work, which is long beside waking a thread.
    private const int MostBlocks = 1024;
    private const int MostSamples = 1 << 19;

    private readonly List<SampleBlock> _blocks = [];

    // For each processor, the indexes of its blocks.
    private readonly Dictionary<StreamProcessor, List<int>> _places = [];
    private long _samples;

    public bool IsFull => _blocks.Count >= (threads > 1 ? MostBlocks : 1) || _samples >= MostSamples;

    /// <summary>Takes over a block, for the processor of its stream.</summary>
    public void Add(StreamProcessor processor, SampleBlock block)
    {
        if (!_places.TryGetValue(processor, out var places))
        {
            places = [];
            _places[processor] = places;
        }

        places.Add(_blocks.Count);
        _blocks.Add(block);
        _samples += block.Count;
    }

    /// <summary>Processes the blocks, disposes of them, and returns what came of each.</summary>
    public IReadOnlyList<BlockOutcome> Run()
    {
        var outcomes = new BlockOutcome[_blocks.Count];
        void Process(KeyValuePair<StreamProcessor, List<int>> stream)
        {
            foreach (int place in stream.Value)
            {
                using var block = _blocks[place];
                outcomes[place] = new BlockOutcome(block.Stream, block.Start, block.End, stream.Key.Process(block));
            }
        }

        if (_places.Count > 1)
        {
            var oneAtATime = Partitioner.Create(_places, EnumerablePartitionerOptions.NoBuffering);
            Parallel.ForEach(oneAtATime, new ParallelOptions { MaxDegreeOfParallelism = threads }, Process);
        }
        else
        {
            foreach (var only in _places)
            {
                Process(only);
            }
        }

        _blocks.Clear();
        _places.Clear();
        _samples = 0;
        return outcomes;
    }
}
