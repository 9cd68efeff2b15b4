using StreamMonitor.Engine.Networks;
using StreamMonitor.Service.Pipeline;

namespace StreamMonitor.Service.Status;

/// <summary>How far a stream has been judged, in the form that travels between the nodes of a cluster.</summary>
internal sealed record ChannelReach(string Stream, long Reached, Flow Flow, double BlockSeconds)
{
    // A stream that has sent nothing for this long, and for several of its blocks, has stopped.
    private const double SilentSeconds = 60;
    private const int SilentBlocks = 3;

    /// <summary>Null for a stream that has had no samples. Only its worker may ask, or any thread once that has ended.</summary>
    public static ChannelReach? Of(MonitoredStream stream)
    {
        if (stream.Processor is not { HasStarted: true } processor)
        {
            return null;
        }

        double quietSeconds = stream.Source.Clock.GetElapsedTime(stream.HeardAt).TotalSeconds;
        bool isSilent = stream.IsSilent || quietSeconds >= Math.Max(SilentSeconds, SilentBlocks * stream.BlockSeconds);
        var flow = isSilent ? Flow.Silent : Flow.Sending;

        // The events of a sensor are still to come from where it waits for one of its channels.
        long reached = Math.Min(processor.Due, stream.CombinedIn?.Processor?.WaitingSince ?? long.MaxValue);
        return new ChannelReach(stream.Id, reached, stream.HasEnded ? Flow.Ended : flow, stream.BlockSeconds);
    }

    /// <param name="streams">Those that have answered.</param>
    /// <param name="areAll">Whether there are no others. If there are, every change waits out its time.</param>
    public static Progress ToProgress(IEnumerable<ChannelReach> streams, bool areAll = true)
    {
        StreamReach[] reaches = [.. streams.Select(each => new StreamReach(each.Stream, each.Reached, each.Flow, each.BlockSeconds))];
        return new Progress(reaches, areAll ? long.MaxValue : long.MinValue);
    }
}
