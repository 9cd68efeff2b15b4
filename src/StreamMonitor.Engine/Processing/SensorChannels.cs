using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Sensors;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Processing;

/// <summary>Drives a sensor together with the processors of its channels.</summary>
internal static class SensorChannels
{
    extension(SensorProcessor sensor)
    {
        /// <summary>Has a channel's processor send its samples to the sensor.</summary>
        public void Connect(StreamProcessor channel) => channel.SendSamplesTo(sensor.ListenerFor(channel.Stream));

        /// <summary>Gives a block to its channel's processor, and returns the channel's changes and then the sensor's.</summary>
        public IReadOnlyList<Alarm> Process(StreamProcessor channel, SampleBlock block, bool mayBeBacklog = false)
        {
            var own = channel.Process(block);
            var events = sensor.Advance(channel.Stream, mayBeBacklog);
            return own.Count == 0 ? events : [.. own, .. events];
        }
    }
}
