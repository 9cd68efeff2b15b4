using System.Text.Json.Nodes;
using StreamMonitor.Engine.Verdicts;

namespace StreamMonitor.Cli.Reports;

internal static class VerdictJson
{
    public static JsonObject ToJson(this Verdict verdict, string file) => new()
    {
        ["file"] = file,
        ["model"] = verdict.Model,
        ["samples"] = verdict.Samples,
        ["probability"] = verdict.Probability,
        ["leading"] = verdict.Leading,
        ["onsetSeconds"] = verdict.OnsetSeconds,
    };
}
