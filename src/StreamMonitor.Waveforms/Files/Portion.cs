namespace StreamMonitor.Waveforms.Files;

/// <summary>Blocks of a followed file, after which reading could stop and later go on without losing or repeating a sample.</summary>
/// <param name="Blocks">The receiver disposes of each. There may be none.</param>
/// <param name="Offset">The <see cref="GrowingRecording.Offset"/> after them.</param>
/// <param name="Begun">The <see cref="GrowingRecording.Begun"/> after them.</param>
internal sealed record Portion(IReadOnlyList<SampleBlock> Blocks, long Offset, BlocksRead? Begun);

/// <summary>How far a format has been read that can be decoded only from its start.</summary>
/// <param name="Length">The length of the file, by which to tell that the count still applies.</param>
/// <param name="Count">The number of blocks.</param>
internal sealed record BlocksRead(long Length, long Count);
