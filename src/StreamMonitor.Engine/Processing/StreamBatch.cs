using System.Collections.Concurrent;
using StreamMonitor.Engine.Sensors;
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

    private readonly List<(StreamProcessor Processor, SensorProcessor? Sensor, SampleBlock Block, bool MayBeBacklog)> _blocks = [];

    // For each sensor, and for the processor of each stream that has none, the indexes of its blocks.
    private readonly Dictionary<object, List<int>> _places = [];
    private long _samples;

    public bool IsFull => _blocks.Count >= (threads > 1 ? MostBlocks : 1) || _samples >= MostSamples;

    /// <summary>Takes over a block, for the processor of its stream. The channels of one sensor share a thread.</summary>
    public void Add(StreamProcessor processor, SampleBlock block, SensorProcessor? sensor = null, bool mayBeBacklog = false)
    {
        object owner = (object?)sensor ?? processor;
        if (!_places.TryGetValue(owner, out var places))
        {
            places = [];
            _places[owner] = places;
        }

        places.Add(_blocks.Count);
        _blocks.Add((processor, sensor, block, mayBeBacklog));
        _samples += block.Count;
    }

    /// <summary>Processes the blocks, disposes of them, and returns what came of each.</summary>
    public IReadOnlyList<BlockOutcome> Run()
    {
        var outcomes = new BlockOutcome[_blocks.Count];
        void Process(KeyValuePair<object, List<int>> owner)
        {
            foreach (int place in owner.Value)
            {
                var (processor, sensor, block, mayBeBacklog) = _blocks[place];
                outcomes[place] = Outcome(processor, sensor, block, mayBeBacklog);
                block.Dispose();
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

    private static BlockOutcome Outcome(StreamProcessor processor, SensorProcessor? sensor, SampleBlock block, bool mayBeBacklog)
    {
        var changes = sensor is null ? processor.Process(block) : sensor.Process(processor, block, mayBeBacklog);
        return new BlockOutcome(block.Stream, block.Start, block.End, changes) { WaitingSince = sensor?.WaitingSince };
    }
}
