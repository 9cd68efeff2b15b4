namespace StreamMonitor.Engine.Processing;

/// <summary>What an operator should hear about a stream besides its alarms.</summary>
internal static class StreamRemarks
{
    /// <summary>One line on the gaps, dropped samples, unreported spikes and diverged models so far, or null if there were none.</summary>
    public static string? Remarks(this StreamProcessor processor)
    {
        var remarks = new List<string>();
        void AddIfAny(long count, string remark)
        {
            if (count > 0)
            {
                remarks.Add(remark);
            }
        }

        var counts = processor.Continuity;
        string gaps = counts.Gaps == 1 ? "1 gap" : $"{counts.Gaps} gaps";
        AddIfAny(counts.Gaps, $"{counts.GapSamples} samples missing in {gaps}");
        AddIfAny(counts.Repeated, $"{counts.Repeated} repeated samples counted once");
        AddIfAny(counts.Conflicting, $"{counts.Conflicting} samples dropped that repeated a time with another value");
        AddIfAny(counts.Late, $"{counts.Late} samples dropped that came too late (see ReorderSeconds)");
        AddIfAny(counts.SetAside, $"{counts.SetAside} samples set aside that were dated far in the future");

        string spikes = processor.UnreportedSpikes == 1 ? "1 spike" : $"{processor.UnreportedSpikes} spikes";
        AddIfAny(processor.UnreportedSpikes, $"{spikes} left out without being reported");
        foreach (var (model, restarts) in processor.ModelRestarts)
        {
            AddIfAny(restarts, $"model '{model}' diverged and was restarted {restarts} times");
        }

        return remarks.Count > 0 ? string.Join("; ", remarks) : null;
    }
}
