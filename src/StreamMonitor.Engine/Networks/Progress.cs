namespace StreamMonitor.Engine.Networks;

internal enum Flow
{
    /// <summary>More samples are expected soon.</summary>
    Sending,

    /// <summary>Its source has finished.</summary>
    Ended,

    /// <summary>It has stopped sending.</summary>
    Silent,
}

/// <summary>How far a stream has been judged.</summary>
/// <param name="Stream">The id of a channel.</param>
/// <param name="Reached">Its alarm changes before this time have all been handed over.</param>
/// <param name="Flow">Whether more is to come.</param>
/// <param name="BlockSeconds">How long its blocks have lately been.</param>
internal readonly record struct StreamReach(string Stream, long Reached, Flow Flow, double BlockSeconds = 0);

/// <summary>How far all streams have been judged.</summary>
/// <param name="Streams">The streams that are known.</param>
/// <param name="OthersReached">The earliest time at which any other stream may still have a change.</param>
internal sealed record Progress(IReadOnlyList<StreamReach> Streams, long OthersReached = long.MaxValue);
