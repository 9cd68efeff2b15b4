using System.Text.Json.Nodes;
using StreamMonitor.Engine.Training;

namespace StreamMonitor.Cli.Reports;

/// <summary>The figures of an evaluation by event, beside those of its single records.</summary>
internal sealed class EventFigures(EventPerformance events, Performance records)
{
    public static string[] Headers => ["", "Pooled", "Mean", "Product", "Single records"];

    public string Remark =>
        $"By event: the records of a group are taken as the stations of one event, which gives {events.Pooled.Outcomes.Count} events. "
        + "'Pooled' is the verdict of a network alarm, and is the mean if the set has no pooling.";

    public JsonObject ToJson() => new()
    {
        ["events"] = events.Pooled.Outcomes.Count,
        ["pooled"] = ToJson(events.Pooled),
        ["mean"] = ToJson(events.Mean),
        ["product"] = ToJson(events.Product),
    };

    public string[][] Rows()
    {
        string[] Row(string name, Func<Performance, string> figure) =>
            [name, figure(events.Pooled), figure(events.Mean), figure(events.Product), figure(records)];
        return
        [
            Row("Balanced accuracy", figures => $"{100 * figures.BalancedAccuracy:F1}%"),
            Row("Log loss", figures => figures.LogLoss is { } loss ? $"{loss:F3}" : "-"),
            Row("Decided at 95%", figures => $"{100 * figures.Decided:F1}%"),
            Row("Wrong among those", WrongAmongDecided),
        ];
    }

    private static JsonObject ToJson(Performance figures) => new()
    {
        ["balancedAccuracy"] = figures.BalancedAccuracy,
        ["logLoss"] = figures.LogLoss,
        ["decided"] = figures.Decided,
        ["errorAmongDecided"] = figures.ErrorAmongDecided,
    };

    /// <summary>Few events are decided, so counts say more than a share.</summary>
    private static string WrongAmongDecided(Performance figures)
    {
        var decided = figures.Outcomes.Where(outcome => outcome.Verdict.IsDecided).ToList();
        return $"{decided.Count(outcome => outcome.Verdict.Model != outcome.Record.Label)} of {decided.Count}";
    }
}
