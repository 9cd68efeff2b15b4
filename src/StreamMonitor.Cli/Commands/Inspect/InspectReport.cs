using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Inspect;

/// <summary>A row for each stream of each file.</summary>
internal sealed class InspectReport(Terminal terminal, bool json)
{
    private readonly ResultTable _table =
        new(terminal, json, "File", "Stream", "Hz", "Start", "End", "Samples", "Gaps", "Overlaps", "Missing", "Min", "Max");

    public void Add(string file, StreamSummary stream) => _table.Add(
        ToJson(file, stream),
        file,
        stream.Stream,
        stream.SampleRate,
        DataTime.Format(stream.Start, decimals: 3),
        DataTime.Format(stream.End, decimals: 3),
        stream.Samples,
        stream.Gaps,
        stream.Overlaps,
        stream.Missing,
        stream.Min,
        stream.Max);

    public void Finish() => _table.Finish();

    private static JsonObject ToJson(string file, StreamSummary stream) => new()
    {
        ["file"] = file,
        ["stream"] = stream.Stream,
        ["samples"] = stream.Samples,
        ["sampleRate"] = stream.SampleRate,
        ["start"] = DataTime.Format(stream.Start),
        ["end"] = DataTime.Format(stream.End),
        ["min"] = Finite(stream.Min),
        ["max"] = Finite(stream.Max),
        ["sum"] = Finite(stream.Sum),
        ["first"] = Finite(stream.First),
        ["last"] = Finite(stream.Last),
        ["missing"] = stream.Missing,
        ["segments"] = stream.Segments,
        ["gaps"] = stream.Gaps,
        ["overlaps"] = stream.Overlaps,
    };

    // JSON has no NaN or infinity.
    private static double? Finite(double value) => double.IsFinite(value) ? value : null;
}
