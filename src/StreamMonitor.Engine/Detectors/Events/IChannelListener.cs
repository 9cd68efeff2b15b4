using StreamMonitor.Engine.Conditioning;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>Takes the samples of a channel whose events are raised together with those of other channels.</summary>
internal interface IChannelListener
{
    /// <param name="block">One step of the channel.</param>
    /// <param name="swings">What the channel's <see cref="Seismometer"/> made of it.</param>
    /// <param name="conditioning">The channel's rate and filters.</param>
    void Hear(in SignalBlock block, ReadOnlySpan<double> swings, ConditioningSettings conditioning);
}
