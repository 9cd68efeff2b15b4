namespace StreamMonitor.Engine.Detectors;

/// <summary>
/// One step of a stream, at three stages. Over all blocks, each stage brings each of its samples once and in order. Mostly the
/// received and the screened samples of a block are the same ones. The quality screen holds a suspect sample back or leaves it out,
/// though, and the filters yield fewer samples than they take, so any stage of a block may be empty.
/// </summary>
internal readonly ref struct SignalBlock(SampleRun received, SampleRun screened, SampleRun conditioned, Marks marks)
{
    /// <summary>The samples as they came, with spikes, flat stretches and NaN. Their times jump at a gap.</summary>
    public readonly SampleRun Received = received;

    /// <summary>The samples that the quality screen has passed. They are finite and unfiltered.</summary>
    public readonly SampleRun Screened = screened;

    /// <summary>The screened samples, decimated and high-passed.</summary>
    public readonly SampleRun Conditioned = conditioned;

    /// <summary>What the screen and the earlier detectors of the list have said about this block. A detector may add to it.</summary>
    public readonly Marks Marks = marks;
}
