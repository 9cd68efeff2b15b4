namespace StreamMonitor.Service.Hooks;

/// <summary>A hook. Its fault is why the latest attempt failed, and the counts are of alarm changes.</summary>
internal sealed record HookStatus(string Name, string? Fault, long Waiting, long Sent, long Failed);
