using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>What a stream or a record was allocated to.</summary>
/// <param name="Model">The decision: a model's name, <c>unknown</c>, or null if undecided.</param>
/// <param name="Leading">The likeliest model, decided or not; null on a tie or with no evidence.</param>
/// <param name="Probabilities">Of each model, given equal priors and that one of them is true.</param>
/// <param name="Samples">The samples used until the decision, or to find that no model fits.</param>
/// <param name="OnsetSeconds">For an event, where it was taken to begin, after the first sample.</param>
internal sealed record Verdict(
    string? Model, string? Leading, IReadOnlyList<double> Probabilities, long Samples, double? OnsetSeconds = null)
{
    /// <summary>Of the likeliest model.</summary>
    public double Probability => Probabilities.Max();

    /// <summary>Whether a model was named.</summary>
    public bool IsDecided => Model is not (null or ModelSet.UnknownName);

    /// <summary>The last of a run of opinions. The decision dates from when the answer last changed.</summary>
    internal static Verdict Of(ModelSet set, List<(Opinion Opinion, long Samples)> stages, double step, double certainty)
    {
        if (stages is not [.., var (last, _)])
        {
            return new Verdict(null, null, [.. set.Names.Select(_ => 1.0 / set.Names.Count)], 0);
        }

        int? answer = last.Answer(certainty);
        string? model = null;
        var decisive = stages[^1];
        if (answer is { } index)
        {
            int lastToDiffer = stages.FindLastIndex(stage => stage.Opinion.Answer(certainty) != answer);
            decisive = stages[lastToDiffer + 1];
            model = set.NameOf(index);
        }

        return new Verdict(model, set.Names[last.Leader], last.Probabilities, (long)Math.Round(decisive.Samples * step));
    }
}
