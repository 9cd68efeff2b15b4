namespace StreamMonitor.Engine.Processing;

/// <summary>What an operator should hear about a stream besides its alarms.</summary>
internal static class StreamRemarks
{
    /// <summary>One line on the gaps, dropped samples and diverged models so far, or null if there were none.</summary>
    public static string? Remarks(this StreamProcessor processor)
    {
        var counts = processor.Continuity;
        (long Count, string Text)[] remarks =
        [
            (counts.Gaps, $"{counts.GapSamples} samples missing in {counts.Gaps} gap{(counts.Gaps == 1 ? "" : "s")}"),
            (counts.Repeated, $"{counts.Repeated} repeated samples counted once"),
            (counts.Conflicting, $"{counts.Conflicting} samples dropped that repeated a time with another value"),
            (counts.Late, $"{counts.Late} samples dropped that came too late (see ReorderSeconds)"),
            (counts.SetAside, $"{counts.SetAside} samples set aside that were dated far in the future"),
            .. processor.ModelRestarts.Select(
                model => (model.Value, $"model '{model.Key}' diverged and was restarted {model.Value} times")),
        ];
        string line = string.Join("; ", remarks.Where(remark => remark.Count > 0).Select(remark => remark.Text));
        return line.Length > 0 ? line : null;
    }
}
