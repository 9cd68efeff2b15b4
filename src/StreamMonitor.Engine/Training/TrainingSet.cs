using System.Text.RegularExpressions;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Training;

internal enum RecordKind
{
    /// <summary>Each record holds one transient.</summary>
    Event,

    /// <summary>Each record is one steady state.</summary>
    Regime,
}

/// <summary>What is otherwise found from the records.</summary>
/// <param name="Kind">What the records are.</param>
/// <param name="Normal">The label of the normal state.</param>
/// <param name="MayCutRecords">Whether the records of a steady state that has too few may be cut into pieces that count as records.</param>
internal sealed record TrainingOptions(RecordKind? Kind = null, string? Normal = null, bool MayCutRecords = true);

/// <summary>Labelled records, checked and brought to one rate, from which model sets are trained and cross-validated.</summary>
internal sealed partial class TrainingSet
{
    /// <summary>A class needs this many independent records, for folds inside folds.</summary>
    public const int LeastGroups = 4;

    private const int Pieces = 10;

    // Over eighths of a record: steady states stay below 2, and events are mostly above 3.
    private const double TransientUnevenness = 2.5;

    // Recorders' own anti-alias filters begin at this share of their rate, and would give the slowest ones away.
    private const double CommonBand = 0.8;

    /// <param name="records">From a labels file.</param>
    /// <param name="options">What not to find out.</param>
    /// <param name="note">Told what was found out or assumed.</param>
    /// <exception cref="InvalidDataException">
    /// No model set can be trained on these records. The message has a line for each problem.
    /// </exception>
    public TrainingSet(IReadOnlyList<LabelledRecord> records, TrainingOptions options, Action<string> note)
    {
        string[] names = ClassNames(records, options.Normal);
        Kind = options.Kind ?? KindOf(records, note);
        if (Kind == RecordKind.Event && names.Length == 1)
        {
            throw new InvalidDataException(
                $"there is only one class, {DisplayText.Quote(names[0])}, and classes of events need at least two; "
                + "if the records are of one steady state, give --kind regime");
        }

        double rate = CommonRate(records, note);
        List<Example> examples = [.. records.Select(record => new Example(record, Array.IndexOf(names, record.Label)))];
        int[] groups = Folds.Groups(examples, names.Length);
        HasCutRecords = Kind == RecordKind.Regime && options.MayCutRecords && groups.Min() < LeastGroups;
        if (HasCutRecords)
        {
            examples = [.. examples.SelectMany(example => groups[example.Class] < LeastGroups ? Cut(example) : [example])];
        }

        Trainer = Kind == RecordKind.Event
            ? new EventTrainer(examples, names, rate, note)
            : new StateTrainer(examples, names, rate, mayVary: !HasCutRecords, note);
        string TooFew(string name, int usable) => HasCutRecords
            ? $"class '{name}' has too little data: it needs at least {LeastGroups * StateTrainer.LeastFrame} samples"
            : $"class '{name}' has too few usable records ({usable}): it needs at least {LeastGroups}, of different groups";
        Refuse(
            names.Zip(Folds.Groups(Trainer.Examples, names.Length), (name, usable) => usable < LeastGroups ? TooFew(name, usable) : null));
    }

    public RecordKind Kind { get; }

    /// <summary>If so, held-out figures come from other pieces of the same recordings, and say nothing about a new one.</summary>
    public bool HasCutRecords { get; }

    internal Trainer Trainer { get; }

    /// <summary>Trains on all the records.</summary>
    public (ModelSet Set, IReadOnlyList<Selection> Steps) Train(Action<double> progress) => Trainer.Train(Trainer.Examples, progress);

    private static string[] ClassNames(IReadOnlyList<LabelledRecord> records, string? normal)
    {
        string[] names = [.. records.Select(record => record.Label).Distinct()];
        string listed = string.Join(", ", names.Take(ModelSet.MostModels).Select(name => DisplayText.Quote(name)));
        Refuse(
        [
            .. names.Where(name => ModelSet.NameProblem(name) is not null)
                .Select(name => $"the label '{name}' {ModelSet.NameProblem(name)}"),
            names.Length == 0 ? "no record is usable" : null,
            names.Length > ModelSet.MostModels ? $"there are {names.Length} classes, above the limit of {ModelSet.MostModels}" : null,
            normal is not null && !names.Contains(normal) ? $"no record is labelled '{normal}'; the labels are {listed}" : null,
        ]);
        return [.. names.OrderByDescending(name => normal is null ? NormalName().IsMatch(name) : name == normal)];
    }

    private static RecordKind KindOf(IReadOnlyList<LabelledRecord> records, Action<string> note)
    {
        bool IsTransient(LabelledRecord record) =>
            record.Onset > 0 || RecordOnset.Unevenness(record.Samples, record.SampleRate, parts: 8) > TransientUnevenness;

        // A machine's fault may knock and rattle, but its health is steady: records are events only if those of every class are.
        bool events = records.GroupBy(record => record.Label).All(each => 2 * each.Count(IsTransient) >= each.Count());
        note($"the records are taken as {(events ? "transient events" : "steady states")}; --kind overrides that");
        return events ? RecordKind.Event : RecordKind.Regime;
    }

    private static double CommonRate(IReadOnlyList<LabelledRecord> records, Action<string> note)
    {
        var (slowest, fastest) = (records.MinBy(record => record.SampleRate)!, records.MaxBy(record => record.SampleRate)!);
        if (new RateConversion(fastest.SampleRate, slowest.SampleRate).Step == 1)
        {
            return slowest.SampleRate;
        }

        double rate = Significant.Round(CommonBand * slowest.SampleRate, 6);
        string range = $"from {slowest.SampleRate:G6} Hz ({slowest.File}) to {fastest.SampleRate:G6} Hz ({fastest.File})";
        Refuse([new RateConversion(fastest.SampleRate, rate).Refusal is null ? null : $"the rates are too far apart: {range}"]);
        note($"the rates run {range}, so all records are resampled to {rate} Hz");
        return rate;
    }

    private static IEnumerable<Example> Cut(Example example)
    {
        double[] samples = example.Record.Samples[(example.Record.Onset ?? 0)..];
        int count = Math.Clamp(samples.Length / 512, LeastGroups, Pieces), length = samples.Length / count;
        return from i in Enumerable.Range(0, count)
               let piece = samples[(i * length)..((i + 1) * length)]
               select new Example(
                   example.Record with { Samples = piece, Onset = null, Group = $"{example.Record.Group}\n{i}" }, example.Class);
    }

    private static void Refuse(IEnumerable<string?> problems)
    {
        if (string.Join('\n', problems.OfType<string>().Select(DisplayText.Escape)) is { Length: > 0 } message)
        {
            throw new InvalidDataException(message);
        }
    }

    [GeneratedRegex("^(normal|healthy|health|ok|good|quiet|baseline|background|nominal)($|[^a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex NormalName();
}
