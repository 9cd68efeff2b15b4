using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;

namespace StreamMonitor.Cli.Commands.Classify;

/// <summary>The verdict on each stream of each file.</summary>
internal sealed class ClassifyReport(Terminal terminal, bool json)
{
    private readonly ResultTable _table = new(terminal, json, "File", "Stream", "Model", "Probability", "Samples");

    public int Count => _table.Count;

    public void Add(string file, string stream, Verdict verdict)
    {
        var line = verdict.ToJson(file);
        line.Insert(1, "stream", stream);
        string undecided = verdict.Leading is null ? "undecided" : $"undecided ({verdict.Leading} leads)";
        double probability = verdict.Model == ModelSet.UnknownName ? double.NaN : verdict.Probability;
        _table.Add(line, file, stream, verdict.Model ?? undecided, probability, verdict.Samples);
    }

    public void Finish() => _table.Finish();
}
