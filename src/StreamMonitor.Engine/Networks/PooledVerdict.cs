using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;

namespace StreamMonitor.Engine.Networks;

/// <summary>The class of an earthquake, from the verdicts of its stations. The members are those of an <see cref="Alarm"/>.</summary>
internal sealed record PooledVerdict(string? Model, string? Leading, double? Probability)
{
    /// <summary>The mean of the stations' probabilities. They hear the same event, so a product would claim far too much.</summary>
    /// <param name="stations">For each station, the latest change of each of its events.</param>
    /// <param name="setOf">Gives the model set of a stream.</param>
    public static PooledVerdict Of(IReadOnlyList<IReadOnlyList<Alarm>> stations, Func<string, ModelSet?> setOf)
    {
        var surest = stations.Select(events => events.MaxBy(each => each.Probability ?? 0)!).ToList();
        var judged = surest.FindAll(station => station.Probability is not null);
        if (surest.Count(station => station.Model == ModelSet.UnknownName) > judged.Count)
        {
            return new PooledVerdict(ModelSet.UnknownName, null, null);
        }

        var leaders = judged.Select(station => station.Leading).Distinct().ToList();
        int classes = setOf(surest[0].Stream)?.Names.Count ?? leaders.Count;
        double? Mean(string? name) =>
            judged.Average(station => station.Leading == name ? station.Probability : (1 - station.Probability) / (classes - 1));
        string? leading = leaders.MaxBy(Mean);
        return new PooledVerdict(Mean(leading) >= Opinion.Certainty ? leading : null, leading, Mean(leading));
    }
}
