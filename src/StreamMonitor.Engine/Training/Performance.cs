using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;

namespace StreamMonitor.Engine.Training;

/// <summary>A held-out record and its verdict.</summary>
internal sealed record Outcome(LabelledRecord Record, Verdict Verdict);

/// <summary>The figures of a set of held-out verdicts.</summary>
/// <param name="classes">The names that the verdicts' probabilities belong to.</param>
/// <param name="outcomes">At least one.</param>
internal sealed class Performance(IReadOnlyList<string> classes, IReadOnlyList<Outcome> outcomes)
{
    /// <summary>The column of the confusion matrix for records that gave no evidence at all.</summary>
    public const string NoEvidence = "undecided";

    private const int ReliabilityBins = 10;

    public IReadOnlyList<string> Classes => classes;

    public IReadOnlyList<Outcome> Outcomes => outcomes;

    /// <summary>False if all records belong to the only class, so that a set which accepted anything would be always right.</summary>
    public bool HasAccuracy => classes.Count > 1 || Count(classes[0]) < outcomes.Count;

    /// <summary>The mean over the labels of the share whose most probable class is right, decided or not.</summary>
    public double BalancedAccuracy => outcomes.GroupBy(outcome => outcome.Record.Label).Average(Recall);

    /// <summary>
    /// The mean over the classes of −ln of the probability that their records gave them, in nats. Null if no label is a class.
    /// </summary>
    public double? LogLoss => classes.Index().Average(each => outcomes
        .Where(outcome => outcome.Record.Label == each.Item)
        .Average(outcome => (double?)-Pooling.Logarithm(outcome.Verdict.Probabilities[each.Index])));

    /// <summary>The share of records that were given a class.</summary>
    public double Decided => outcomes.Average(outcome => outcome.Verdict.IsDecided ? 1.0 : 0);

    public double Unknown => outcomes.Average(outcome => outcome.Verdict.Model == ModelSet.UnknownName ? 1.0 : 0);

    /// <summary>Null if none was decided.</summary>
    public double? ErrorAmongDecided => DecidedOnes.Average(outcome => (double?)(outcome.Verdict.Model == outcome.Record.Label ? 0 : 1));

    /// <summary>The median signal from the onset to a decision that then stood. Null if none was decided.</summary>
    public double? SecondsToDecision =>
        DecidedOnes.Any() ? DecidedOnes.Select(outcome => outcome.Verdict.Samples / outcome.Record.SampleRate).Median() : null;

    /// <summary>The labels of the records: the classes first, then any that the set lacks.</summary>
    public IEnumerable<string> Labels => classes.Union(outcomes.Select(each => each.Record.Label)).Where(label => Count(label) > 0);

    /// <summary>The answers that the confusion matrix has columns for.</summary>
    public IEnumerable<string> Answers => classes.Union(outcomes.Select(Answer));

    private IEnumerable<Outcome> DecidedOnes => outcomes.Where(outcome => outcome.Verdict.IsDecided);

    /// <summary>The records with a label, or those among them whose most probable class was the answer.</summary>
    public int Count(string label, string? answer = null) =>
        outcomes.Count(outcome => outcome.Record.Label == label && (answer is null || Answer(outcome) == answer));

    /// <summary>
    /// A 95% interval for the balanced accuracy: Wilson's, at the number of independent records that would give its variance.
    /// Records of one group tend to be right or wrong together, so that variance is taken over the groups.
    /// </summary>
    public (double Low, double High) AccuracyInterval()
    {
        var labels =
            outcomes.GroupBy(outcome => outcome.Record.Label).ToDictionary(own => own.Key, own => (Size: own.Count(), Recall: Recall(own)));
        double Influence(Outcome outcome) =>
            ((IsRight(outcome) ? 1 : 0) - labels[outcome.Record.Label].Recall) / (labels[outcome.Record.Label].Size * labels.Count);
        var groups = outcomes.GroupBy(outcome => outcome.Record.Group).ToList();
        double p = BalancedAccuracy, variance = groups.Sum(group => Math.Pow(group.Sum(Influence), 2));
        double most = labels.Count * labels.Count / labels.Values.Sum(label => 1.0 / label.Size);
        double n = variance > 0 ? Math.Min(p * (1 - p) / variance, most) : Math.Min(groups.Count, most);
        double z = Normal.InvCDF(0, 1, 0.975), centre = p + (z * z / (2 * n));
        double half = z * Math.Sqrt((p * (1 - p) / n) + (z * z / (4 * n * n)));
        return (Math.Max(0, (centre - half) / (1 + (z * z / n))), Math.Min(1, (centre + half) / (1 + (z * z / n))));
    }

    /// <summary>The shares of the other records, and of the class's own, that reach each level of its probability.</summary>
    public IReadOnlyList<(double FalseRate, double TrueRate)> Roc(string name)
    {
        int k = classes.ToList().IndexOf(name), own = Count(name);
        (int hits, int seen) = (0, 0);
        List<(double, double)> curve = [(0, 0)];
        foreach (var tied in outcomes.GroupBy(outcome => outcome.Verdict.Probabilities[k]).OrderByDescending(level => level.Key))
        {
            (hits, seen) = (hits + tied.Count(outcome => outcome.Record.Label == name), seen + tied.Count());
            curve.Add(((double)(seen - hits) / (outcomes.Count - own), (double)hits / own));
        }

        return curve;
    }

    /// <summary>For tenths of the stated probability: its mean, and the share that was right, with every label weighing the same.</summary>
    public IReadOnlyList<(double Stated, double Right, int Records)> Reliability()
    {
        var sizes = outcomes.CountBy(outcome => outcome.Record.Label).ToDictionary();
        double Mean(IEnumerable<Outcome> bin, Func<Outcome, double> value) =>
            bin.Sum(outcome => value(outcome) / sizes[outcome.Record.Label]) / bin.Sum(outcome => 1.0 / sizes[outcome.Record.Label]);
        return
        [
            .. from outcome in outcomes
               where outcome.Verdict.Leading is not null && outcome.Verdict.Model != ModelSet.UnknownName
               group outcome by Math.Min((int)(ReliabilityBins * outcome.Verdict.Probability), ReliabilityBins - 1) into bin
               orderby bin.Key
               select (Mean(bin, each => each.Verdict.Probability), Mean(bin, each => IsRight(each) ? 1 : 0), bin.Count()),
        ];
    }

    private double Recall(IEnumerable<Outcome> own) => own.Average(outcome => IsRight(outcome) ? 1.0 : 0);

    private bool IsRight(Outcome outcome) =>
        Answer(outcome) == (classes.Contains(outcome.Record.Label) ? outcome.Record.Label : ModelSet.UnknownName);

    /// <summary>
    /// The most probable class. For a label that the set lacks no class can be right, so there <c>unknown</c> counts.
    /// A lone class is always the most probable, so there the decision counts.
    /// </summary>
    private string Answer(Outcome outcome)
    {
        if (classes.Count == 1)
        {
            return outcome.Verdict.Model ?? NoEvidence;
        }

        bool isRightlyUnknown = !classes.Contains(outcome.Record.Label) && outcome.Verdict.Model == ModelSet.UnknownName;
        return isRightlyUnknown ? ModelSet.UnknownName : outcome.Verdict.Leading ?? NoEvidence;
    }
}
