using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources;

/// <summary>Gives times and a rate to packets that may lack them, with a <see cref="SampleGrid"/> for each stream.</summary>
internal sealed class StreamGrids(double? sampleRate)
{
    // Ever-new names must not fill the memory. A grid is cheap to find again.
    private const int MostStreams = 100_000;

    private readonly Dictionary<string, SampleGrid> _grids = [];

    /// <inheritdoc cref="SampleGrid.Add"/>
    public List<SampleBlock> Add(string stream, LooseSamples packet, long arrival)
    {
        if (stream.Length > IBlockSink.LongestStreamId)
        {
            throw new FormatException($"its stream id is longer than {IBlockSink.LongestStreamId} characters");
        }

        if (!_grids.TryGetValue(stream, out var grid))
        {
            if (_grids.Count == MostStreams)
            {
                _grids.Clear();
            }

            grid = new SampleGrid(stream, sampleRate);
            _grids[stream] = grid;
        }

        return grid.Add(packet, arrival);
    }
}
