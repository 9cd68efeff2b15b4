using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Sources;

namespace StreamMonitor.Service.Status;

/// <summary>What one process is doing.</summary>
/// <param name="Name">Null outside a cluster.</param>
/// <param name="Faults">By part: <c>store</c>, <c>pipeline</c> or <c>cluster</c>.</param>
/// <param name="QueuedBlocks">Those that wait for a worker.</param>
/// <param name="Streams">How many are in each state.</param>
/// <param name="Sources">Those that it reads.</param>
/// <param name="Hooks">Those that it delivers to.</param>
internal sealed record NodeStatus(
    string? Name,
    Dictionary<string, string> Faults,
    int QueuedBlocks,
    Dictionary<StreamState, int> Streams,
    IReadOnlyList<SourceStatus> Sources,
    IReadOnlyList<HookStatus> Hooks)
{
    public const string Store = "store";
    public const string Pipeline = "pipeline";

    public static NodeStatus Of(string? name, IReadOnlyList<NodeStatus> parts) => new(
        name,
        parts.SelectMany(part => part.Faults).DistinctBy(fault => fault.Key).ToDictionary(),
        parts.Sum(part => part.QueuedBlocks),
        Enum.GetValues<StreamState>().ToDictionary(state => state, state => parts.Sum(part => part.Streams.GetValueOrDefault(state))),
        [.. parts.SelectMany(part => part.Sources).OrderBy(source => source.Name, StringComparer.Ordinal)],
        [.. parts.SelectMany(part => part.Hooks)]);

    public static NodeStatus WithFault(string part, string? fault) =>
        new(null, fault is null ? [] : new() { [part] = fault }, 0, [], [], []);
}

/// <summary>The whole monitor.</summary>
/// <param name="Status">
/// <c>failing</c> while the store cannot be written; <c>degraded</c> while anything else has a fault, which may lie outside; or <c>ok</c>.
/// </param>
/// <param name="Faults">By part, such as <c>source geofon</c>.</param>
/// <param name="Nodes">One, outside a cluster.</param>
internal sealed record MonitorStatus(string Status, Dictionary<string, string> Faults, IReadOnlyList<NodeStatus> Nodes)
{
    public const string Failing = "failing";

    public static MonitorStatus Of(params IReadOnlyList<NodeStatus> nodes)
    {
        (string Part, string? Fault)[] parts =
        [
            .. nodes.SelectMany(node => node.Faults.Select(fault => (fault.Key, (string?)fault.Value))),
            .. nodes.SelectMany(node => node.Sources).Select(source => ($"source {source.Name}", source.Fault)),
            .. nodes.SelectMany(node => node.Hooks).Select(hook => ($"hook {hook.Name}", hook.Fault)),
        ];
        var faults = parts.Where(part => part.Fault is not null).DistinctBy(part => part.Part).ToDictionary(p => p.Part, p => p.Fault!);
        return new MonitorStatus(faults.ContainsKey(NodeStatus.Store) ? Failing : faults.Count > 0 ? "degraded" : "ok", faults, nodes);
    }
}
