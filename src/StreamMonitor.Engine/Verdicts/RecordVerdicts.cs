using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Sequential;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>The verdict of any model set on a whole record.</summary>
internal static class RecordVerdicts
{
    /// <param name="set">Trained or written by hand.</param>
    /// <param name="samples">With NaN for those that are missing.</param>
    /// <param name="sampleRate">Their rate.</param>
    /// <param name="onset">The index at which the event or the state begins, if it is known.</param>
    /// <param name="certainty">The probability from which a class is named.</param>
    /// <exception cref="FormatException">The set cannot be used at this rate.</exception>
    public static Verdict Judge(this ModelSet set, double[] samples, double sampleRate, int? onset, double certainty = Opinion.Certainty)
    {
        var conversion = new RateConversion(sampleRate, set.SampleRate);
        if (conversion.Refusal is { } refusal)
        {
            throw new FormatException(refusal);
        }

        if (set.Events is { } events)
        {
            if (!events.StartsAtOnset)
            {
                onset ??= RecordOnset.Find(samples, sampleRate);
            }

            int at = onset ?? 0;
            var segment = new EventSegment(samples, at, conversion, set.Corner, events.Stages[^1]);
            var stages = events.Judge(segment).Select((opinion, p) => (opinion, (long)events.Stages[p]));
            return Verdict.Of(set, [.. stages], conversion.Step, certainty) with { OnsetSeconds = at / sampleRate };
        }

        double[] converted = conversion.Convert(samples, onset ?? 0);
        if (set.States is { } states)
        {
            return Verdict.Of(set, states.Judge(converted, set.Models), conversion.Step, certainty);
        }

        var classifier = new ModelClassifier(set, DecisionRule.Sprt, 1 - certainty);
        foreach (double x in converted)
        {
            classifier.Add(x);
        }

        return classifier.Finish(conversion.Step);
    }
}
