using StreamMonitor.Engine.Sensors;

namespace StreamMonitor.Service.Pipeline;

/// <summary>
/// Lets a sensor wait for a channel beyond its wait in data time, for as long again by the wall clock. A backlog that comes one channel
/// after another is complete by then. A live channel that always lags is still given up.
/// </summary>
internal sealed class BacklogGrace(TimeProvider clock)
{
    private long _withinWaitAt = clock.GetTimestamp();

    /// <summary>Says whether the grace still lasts. To be asked for each block of the sensor's channels.</summary>
    public bool Lasts(SensorProcessor sensor)
    {
        if (!sensor.IsPastWait)
        {
            _withinWaitAt = clock.GetTimestamp();
        }

        return clock.GetElapsedTime(_withinWaitAt).TotalSeconds < sensor.Profile.ChannelWaitSeconds;
    }
}
