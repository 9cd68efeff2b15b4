using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Status;

/// <summary>What became of samples that were posted.</summary>
/// <param name="IsFull">None were taken, because the pipeline is full.</param>
/// <param name="RefusedStream">One that is not monitored; the others were taken.</param>
internal sealed record IngestOutcome(bool IsFull, string? RefusedStream = null);

/// <summary>
/// A daemon on its own or a whole cluster, as the web server sees it. What cannot answer in time throws <see cref="TimeoutException"/>.
/// </summary>
internal interface IMonitor
{
    /// <summary>Whether it has started and is not stopping.</summary>
    bool IsReady { get; }

    /// <summary>This process alone.</summary>
    NodeStatus Own();

    Task<MonitorStatus> StatusAsync();

    Task<StreamPage> StreamsAsync(StreamQuery query);

    /// <summary>Null if there is no such stream.</summary>
    Task<StreamDetail?> StreamAsync(string id);

    /// <summary>What a stream has learnt. Null if there is no such stream.</summary>
    Task<StreamStates?> StatesAsync(string id);

    /// <summary>Those of the alarms whose streams are not being monitored.</summary>
    Task<List<Alarm>> OrphansAsync(List<Alarm> open);

    /// <summary>How far the streams have come. Their changes before that are on their way to the dispatcher.</summary>
    Task<Progress> ProgressAsync();

    /// <summary>Takes over the blocks, for the source of type http.</summary>
    Task<IngestOutcome> IngestAsync(List<SampleBlock> blocks);

    /// <summary>Counts and logs a request that could not be read.</summary>
    void RefuseIngest(string what);
}
