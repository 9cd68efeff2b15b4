using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.TimeSeries.Discriminant;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Training;

/// <summary>A model set's performance, and beside it that of band energies in a logistic regression, where that could be trained.</summary>
internal sealed record Evaluation(Performance Models, Performance? Baseline)
{
    /// <summary>The figures by event, where some events have several records.</summary>
    public EventPerformance? Events { get; init; }
}

/// <summary>Judges records by model sets that have never seen them.</summary>
internal static class Evaluator
{
    /// <summary>
    /// Trains anew for each fold, with all selection and calibration inside it. More folds than groups leave one out at a time.
    /// </summary>
    /// <exception cref="InvalidDataException">A fold leaves a class too few records.</exception>
    public static Evaluation CrossValidate(TrainingSet set, int folds, Action<double> progress)
    {
        var split = Folds.Split(set.Trainer.Examples, folds);
        var judged = new List<(Outcome Outcome, ModelSet Set)>();
        foreach (var (i, fold) in split.Index())
        {
            var trained = set.Trainer.Train(fold.Fitted, share => progress((i + share) / split.Count)).Set;
            judged.AddRange(fold.HeldOut.Select(example => (Judge(trained, example.Record), trained)));
        }

        var performance = new Performance(set.Trainer.Names, judged.ConvertAll(each => each.Outcome));
        return new Evaluation(performance, Baseline(set.Trainer, folds)) { Events = EventPerformance.Of(judged) };
    }

    /// <summary>
    /// Judges the records by a finished set. The baseline has only these records to learn from, and is cross-validated on them.
    /// </summary>
    /// <param name="models">The set.</param>
    /// <param name="records">A label that the set lacks is judged right by <c>unknown</c>.</param>
    /// <param name="report">Told of the records that cannot be judged.</param>
    /// <exception cref="InvalidDataException">No record can be judged.</exception>
    public static Evaluation HoldOut(ModelSet models, IReadOnlyList<LabelledRecord> records, Action<InputNotice> report)
    {
        var outcomes = new List<Outcome>();
        foreach (var record in records)
        {
            try
            {
                string? name = models.Names.FirstOrDefault(name => name.Equals(record.Label, StringComparison.OrdinalIgnoreCase));
                outcomes.Add(Judge(models, models.Names.Contains(record.Label) || name is null ? record : record with { Label = name }));
            }
            catch (FormatException error)
            {
                report(new InputNotice(record.File, null, error.Message, IsError: true));
            }
        }

        if (outcomes.Count == 0)
        {
            throw new InvalidDataException("no record can be judged");
        }

        return new Evaluation(new Performance(models.Names, outcomes), BaselineAmong([.. outcomes.Select(each => each.Record)], models))
        {
            Events = EventPerformance.Of(outcomes.ConvertAll(outcome => (outcome, models))),
        };
    }

    private static Outcome Judge(ModelSet set, LabelledRecord record) =>
        new(record, set.Judge(record.Samples, record.SampleRate, record.Onset));

    private static Performance? BaselineAmong(IReadOnlyList<LabelledRecord> records, ModelSet models)
    {
        // The baseline would learn the faults, which a set of one state has never seen.
        if (models.Names.Count == 1)
        {
            return null;
        }

        try
        {
            var options = new TrainingOptions(models.Events is null ? RecordKind.Regime : RecordKind.Event, MayCutRecords: false);
            return Baseline(new TrainingSet(records, options, note: _ => { }).Trainer, ParameterSearch.InnerFolds);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    /// <summary>Null for a single class, which a regression cannot get wrong.</summary>
    private static Performance? Baseline(Trainer trainer, int folds)
    {
        if (trainer.Names.Count == 1)
        {
            return null;
        }

        var energies = trainer.Examples.ToDictionary(example => example, trainer.BandEnergies);
        var outcomes =
            from fold in Folds.Split(trainer.Examples, folds)
            let regression = new LogisticRegression([.. fold.Fitted.Select(each => (each.Class, energies[each]))], trainer.Names.Count)
            from example in fold.HeldOut
            let probabilities = regression.Probabilities(energies[example])
            let leader = trainer.Names[Array.IndexOf(probabilities, probabilities.Max())]
            select new Outcome(
                example.Record, new Verdict(probabilities.Max() >= Opinion.Certainty ? leader : null, leader, probabilities, 0));
        return new Performance(trainer.Names, [.. outcomes]);
    }
}
