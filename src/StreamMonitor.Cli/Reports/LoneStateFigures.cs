using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Training;

namespace StreamMonitor.Cli.Reports;

/// <summary>
/// The table of an evaluation for a set of one state. Such a set has no classes to confuse, so what counts is how many of its own
/// records it takes for unknown, and how many others it takes for its own.
/// </summary>
internal sealed class LoneStateFigures(Performance figures)
{
    private readonly string _name = figures.Classes[0];

    public string[] Headers => ["Label", "Records", $"Taken for '{_name}'", "Unknown", "Undecided"];

    /// <summary>How to read the table, and what it cannot show.</summary>
    public string Remark => figures.HasAccuracy
        ? $"An unknown record of '{_name}' is a false alarm. A record with another label is caught only if it is unknown."
        : $"An unknown record of '{_name}' is a false alarm. No record has another label, so this does not show which faults would be "
            + "caught; 'streammon evaluate --models' measures that on labelled faults.";

    public IEnumerable<object[]> Rows() => figures.Labels.Select(label => (object[])
    [
        label,
        figures.Count(label),
        figures.Count(label, _name),
        figures.Count(label, ModelSet.UnknownName),
        figures.Count(label, Performance.NoEvidence),
    ]);
}
