using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;

namespace StreamMonitor.Engine.Training;

/// <summary>The figures by event, for three ways of pooling its stations. An event is the records of one group and label.</summary>
/// <param name="Pooled">As a network alarm pools them, by the set that judged them.</param>
/// <param name="Mean">By the mean of the probabilities.</param>
/// <param name="Product">By their product, as if the stations were independent.</param>
internal sealed record EventPerformance(Performance Pooled, Performance Mean, Performance Product)
{
    /// <summary>Null unless the classes are of events, and some event has several records.</summary>
    /// <param name="judged">Each record's outcome, and the set that judged it. One set has judged all the records of a group.</param>
    public static EventPerformance? Of(IReadOnlyList<(Outcome Outcome, ModelSet Set)> judged)
    {
        var events = judged.GroupBy(each => (each.Outcome.Record.Group, each.Outcome.Record.Label)).Select(own => own.ToList()).ToList();
        if (judged[0].Set.Events is null || events.Count == judged.Count)
        {
            return null;
        }

        Performance By(Func<ModelSet, Pooling?> poolingOf) =>
            new(judged[0].Set.Names, events.ConvertAll(records => Pool(records, poolingOf(records[0].Set))));
        return new EventPerformance(By(set => set.Pooling), By(_ => null), By(_ => Pooling.Product));
    }

    private static Outcome Pool(List<(Outcome Outcome, ModelSet Set)> records, Pooling? pooling)
    {
        var (first, set) = records[0];
        var verdicts = records.Select(each => each.Outcome.Verdict).Where(verdict => verdict.Leading is not null);
        var pooled = Pooling.Pool([.. verdicts.Select(OpinionOf)], pooling);
        return first with { Verdict = Verdict.Of(set, pooled is null ? [] : [(pooled, 0)], step: 1, Opinion.Certainty) };
    }

    private static Opinion OpinionOf(Verdict verdict)
    {
        double[] probabilities = [.. verdict.Probabilities];
        return new Opinion(Array.IndexOf(probabilities, verdict.Probability), probabilities, verdict.Model == ModelSet.UnknownName);
    }
}
