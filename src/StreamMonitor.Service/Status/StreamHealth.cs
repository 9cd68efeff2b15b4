using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Status;

/// <summary>What a stream is doing. The most pressing state comes first.</summary>
internal enum StreamState
{
    Alarm,
    Silent,
    WarmingUp,
    Quiet,

    /// <summary>Its source has finished.</summary>
    Ended,
}

/// <summary>How a stream is doing.</summary>
/// <param name="Stream">Its id.</param>
/// <param name="Source">The one that first sent it.</param>
/// <param name="Node">In a cluster, the one that has it.</param>
/// <param name="State">What an operator needs to know first.</param>
/// <param name="Model">The learnt state that it is in, or with a set of steady states the model in force.</param>
/// <param name="SampleRate">Of its latest block.</param>
/// <param name="LastSample">In data time.</param>
/// <param name="Live">False for a recording, whose latency is only its age.</param>
/// <param name="LatencySeconds">From the last sample until now.</param>
/// <param name="Silent">Whether it is overdue.</param>
/// <param name="Samples">Received, each once.</param>
/// <param name="Availability">Their share of those that were due between the first and the last.</param>
/// <param name="Gaps">Holes between blocks.</param>
/// <param name="Overlaps">Samples that came again.</param>
/// <param name="Rms">About the mean, over the last minute or so.</param>
/// <param name="Sensor">With Combine=station, the id under which its events are raised.</param>
/// <param name="Sparkline">The size of the signal, in equal parts of its latest samples.</param>
internal sealed record StreamHealth(
    string Stream,
    string Source,
    string? Node,
    StreamState State,
    string? Model,
    double SampleRate,
    string? LastSample,
    bool Live,
    double? LatencySeconds,
    bool Silent,
    long Samples,
    double? Availability,
    long Gaps,
    long Overlaps,
    double? Rms,
    string? Sensor = null,
    float?[]? Sparkline = null)
{
    /// <summary>The stream's health without its sparkline. Any thread may ask.</summary>
    public static StreamHealth Of(MonitoredStream stream)
    {
        string? lastSample = null;
        double? latencySeconds = null;
        if (stream.LastSample is { } time)
        {
            lastSample = DataTime.Format(time, decimals: 6);
            latencySeconds = Math.Round(DataTime.SecondsBetween(time, stream.Source.Now), 3);
        }

        var counts = stream.Processor?.Continuity ?? default;
        double? availability = counts.Samples > 0 ? (double)counts.Samples / (counts.Samples + counts.GapSamples) : null;
        return new StreamHealth(
            stream.Id,
            stream.Source.Name,
            Node: null,
            StateOf(stream),
            Model: stream.Processor?.Reigning,
            stream.SampleRate,
            lastSample,
            Live: stream.Source.Source.IsLive,
            latencySeconds,
            stream.IsSilent,
            counts.Samples,
            availability,
            counts.Gaps,
            Overlaps: counts.Repeated + counts.Conflicting,
            stream.Rms,
            stream.CombinedIn?.Id);
    }

    public static StreamState StateOf(MonitoredStream stream) => stream switch
    {
        { IsSilent: true } => StreamState.Silent,
        { OpenAlarms: > 0 } => StreamState.Alarm,
        { HasEnded: true } => StreamState.Ended,
        { Processor: { } processor } when !processor.IsWarmingUp => StreamState.Quiet,
        _ => StreamState.WarmingUp,
    };
}
