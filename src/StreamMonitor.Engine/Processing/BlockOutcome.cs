using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Processing;

/// <summary>What came of one block.</summary>
/// <param name="Stream">The block's stream.</param>
/// <param name="Start">The time of its first sample.</param>
/// <param name="End">The time at which the sample after its last is due.</param>
/// <param name="Changes">The alarm changes that it caused.</param>
internal readonly record struct BlockOutcome(string Stream, long Start, long End, IReadOnlyList<Alarm> Changes)
{
    /// <summary>For a channel of a sensor, <see cref="Sensors.SensorProcessor.WaitingSince"/> after the block.</summary>
    public long? WaitingSince { get; init; }
}
