namespace StreamMonitor.Service.Sources;

/// <summary>A source, or a shard of one. Its fault is what keeps it from its data at present.</summary>
internal sealed record SourceStatus(string Name, string? Fault, long Samples, long DroppedSamples, long BadInputs, long Failures);
