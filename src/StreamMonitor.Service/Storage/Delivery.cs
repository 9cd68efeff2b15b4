using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Storage;

/// <summary>One change on its way to one hook. With the defaults it has not been tried yet, and is due at once.</summary>
/// <param name="Change">What is to be told.</param>
/// <param name="Message">The id of the message that carries it, once there is one.</param>
/// <param name="Attempts">How many have been made so far.</param>
/// <param name="Due">The wall time before which no attempt is made.</param>
internal sealed record Delivery(Alarm Change, string? Message = null, long Attempts = 0, long Due = 0);
