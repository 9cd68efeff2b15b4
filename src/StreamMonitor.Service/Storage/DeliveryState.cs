namespace StreamMonitor.Service.Storage;

/// <summary>How far the delivery of one change to one hook has got.</summary>
internal enum DeliveryState
{
    /// <summary>It waits for its first attempt, or for a retry.</summary>
    Pending,

    /// <summary>The receiver has it.</summary>
    Sent,

    /// <summary>It has been given up.</summary>
    Failed,

    /// <summary>It had been given up, and an operator has asked for it to be sent again.</summary>
    Again,
}

/// <summary>The names of the delivery states, as the store, the API and the commands spell them.</summary>
internal static class DeliveryStateNames
{
    public static string Name(this DeliveryState state) => state.ToString().ToLowerInvariant();

    public static DeliveryState Parse(string name) => Enum.Parse<DeliveryState>(name, ignoreCase: true);
}
