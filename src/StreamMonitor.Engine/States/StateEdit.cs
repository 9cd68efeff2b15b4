namespace StreamMonitor.Engine.States;

/// <summary>What an operator can do to a learnt state.</summary>
internal enum StateAction
{
    /// <summary>Gives it the edit's name.</summary>
    Rename,

    /// <summary>Makes it a part of another state. Its model is kept, and goes by the other's name.</summary>
    Merge,

    /// <summary>Drops it. If the stream returns to it, it is learnt as a new state.</summary>
    Forget,

    /// <summary>Stops it from raising alarms.</summary>
    MarkNormal,

    /// <summary>Lets it raise alarms again.</summary>
    MarkAbnormal,
}

/// <summary>An operator's change to one learnt state of a stream.</summary>
/// <param name="Action">What to do.</param>
/// <param name="State">The number of the state.</param>
/// <param name="Name">For <see cref="StateAction.Rename"/>, the new name.</param>
/// <param name="Into">For <see cref="StateAction.Merge"/>, the number of the state that remains.</param>
internal sealed record StateEdit(StateAction Action, int State, string? Name = null, int? Into = null);

/// <summary>An edit cannot be made, and nothing has changed. The message is a sentence for the operator.</summary>
internal sealed class StateEditException(string message) : Exception(message);
