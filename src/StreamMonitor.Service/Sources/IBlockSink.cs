using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources;

/// <summary>Where the blocks of sources go. It takes over each block that it is given, even one that it refuses.</summary>
internal interface IBlockSink
{
    /// <summary>The most characters that a stream's id may have.</summary>
    const int LongestStreamId = 256;

    /// <summary>Waits while there is no room for the block. False if its stream is refused.</summary>
    ValueTask<bool> AddAsync(SourceLink source, SampleBlock block);

    /// <summary>Never waits. False if the block's stream is refused, or there is no room for it.</summary>
    bool TryAdd(SourceLink source, SampleBlock block);
}
