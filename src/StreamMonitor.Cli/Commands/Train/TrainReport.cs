using System.Text.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Training;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Train;

/// <summary>Which parts the training kept, and how the set did in cross-validation.</summary>
internal sealed class TrainReport(RecordKind kind, ModelSet set, IReadOnlyList<Selection> steps, EvaluationReport validation)
{
    public JsonObject ToJson() => new()
    {
        ["kind"] = kind.ToString().ToLowerInvariant(),
        ["selection"] = JsonSerializer.SerializeToNode(steps, JsonSerializerOptions.Web),
        ["validation"] = validation.ToJson(),
    };

    public void Print(Terminal terminal)
    {
        string[] names = [.. set.Names];
        if (kind == RecordKind.Regime)
        {
            names[0] += " (the normal state)";
        }

        string heading = kind == RecordKind.Event ? "Event classes" : "States";
        terminal.Output.WriteLine(DisplayText.Escape($"{heading} at {set.SampleRate} Hz: {string.Join(", ", names)}"));
        if (set is { Names.Count: 1, States: { } states })
        {
            terminal.Output.WriteLine(
                $"Anything else is 'unknown': a record on which the model loses over {states.OfRecord.Limit:G2} nats a sample.");
        }

        if (kind == RecordKind.Event)
        {
            terminal.Output.WriteLine(PoolingRemark(set.Pooling));
        }

        terminal.Output.WriteLine();
        ResultTable.Print(terminal, ["Part", "Best found", "Kept", "Held-out gain"], steps.Select(Row));
        terminal.Output.WriteLine();
        validation.Print(terminal);
    }

    private static string PoolingRemark(Pooling? pooling) => pooling is null
        ? $"A network will take the mean of its stations. To calibrate that, give {Pooling.LeastEvents} or more groups of several records, "
            + "of two classes at least."
        : $"A network will pool its stations with a correlation of {pooling.Correlation:F2}: "
            + $"{pooling.MostStations} or more count as {pooling.IndependentStations(pooling.MostStations):F1} independent ones.";

    private static object[] Row(Selection step) => [step.Part, step.Choice, step.Kept ? "yes" : "no", $"{step.Gain,6:0.000} {step.Unit}"];
}
