using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;

namespace StreamMonitor.Engine.Networks;

/// <summary>The class of an earthquake, from the verdicts of its stations. The members are those of an <see cref="Alarm"/>.</summary>
internal sealed record PooledVerdict(string? Model, string? Leading, double? Probability)
{
    /// <summary>
    /// Pools the stations as their set's <see cref="Pooling"/> says. If it has none, or their sets differ, this takes the mean of their
    /// probabilities. The order of the stations and of their events does not matter.
    /// </summary>
    /// <param name="stations">For each station, the latest change of each of its events.</param>
    /// <param name="setOf">Gives the model set of a stream.</param>
    public static PooledVerdict Of(IReadOnlyList<IReadOnlyList<Alarm>> stations, Func<string, ModelSet?> setOf)
    {
        var surest = stations.Where(events => events.Count > 0).Select(Surest).ToList();
        var judged = surest.FindAll(station => station is { Probability: not null, Leading: not null });
        if (surest.Count(station => station.Model == ModelSet.UnknownName) > judged.Count)
        {
            return new PooledVerdict(ModelSet.UnknownName, null, null);
        }

        if (judged.Count == 0)
        {
            return new PooledVerdict(null, null, null);
        }

        var sets = judged.ConvertAll(station => setOf(station.Stream));
        var pooling = sets.TrueForAll(set => ModelSet.AreAlike(set, sets[0])) ? sets[0]?.Pooling : null;

        // A class that leads at no station cannot lead the pool, so only the others need names.
        var leaders = judged.Select(station => station.Leading!).Distinct().Order(StringComparer.Ordinal).ToList();
        int classes = Math.Max(leaders.Count, sets.Max(set => set?.Names.Count ?? 0));
        var opinions = judged.ConvertAll(each => Opinion.OfLeader(leaders.IndexOf(each.Leading!), each.Probability!.Value, classes));
        double[] probabilities = Pooling.Pool(opinions, pooling)!.Probabilities[..leaders.Count];

        double probability = probabilities.Max();
        string leading = leaders[Array.IndexOf(probabilities, probability)];
        return new PooledVerdict(probability >= Opinion.Certainty ? leading : null, leading, probability);
    }

    /// <summary>A station counts once, by the event with the highest probability. The further keys only settle ties.</summary>
    private static Alarm Surest(IReadOnlyList<Alarm> events) => events
        .OrderByDescending(each => each.Probability)
        .ThenByDescending(each => each.Model == ModelSet.UnknownName)
        .ThenBy(each => each.Leading, StringComparer.Ordinal)
        .ThenBy(each => each.Stream, StringComparer.Ordinal)
        .First();
}
