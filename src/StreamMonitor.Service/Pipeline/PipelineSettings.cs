using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>The settings of the pipeline that hold for a whole run. The profiles can change during one, and are given apart.</summary>
/// <param name="MaxStreams">Streams beyond this many are refused, so that ever-new names cannot exhaust the memory.</param>
/// <param name="ForgetStreamsAfter">A stream that has sent nothing for this long is no longer monitored.</param>
/// <param name="CheckpointInterval">The time between two checkpoints of a source.</param>
/// <param name="Limits">On the size of what sources read.</param>
/// <param name="IsStoreDurable">Whether the store outlasts the run. If not, no checkpoints are taken.</param>
internal sealed record PipelineSettings(
    int MaxStreams, TimeSpan ForgetStreamsAfter, TimeSpan CheckpointInterval, InputLimits Limits, bool IsStoreDurable);
