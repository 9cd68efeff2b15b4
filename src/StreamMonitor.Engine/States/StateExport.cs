using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Engine.States;

/// <summary>Turns a stream's learnt states into a model set, which other streams and the commands can use.</summary>
internal static class StateExport
{
    /// <summary>
    /// A set has one model to a name. The further models of a merged state are therefore called "name (2)", "name (3)" and so on.
    /// </summary>
    /// <param name="states">At least one, with the normal state first.</param>
    public static ModelSet ToModelSet(IReadOnlyList<LearntState> states)
    {
        var taken = states.Select(state => state.Name).ToHashSet();
        var names = new List<string>();
        var models = new List<BilinearModel>();
        foreach (var state in states)
        {
            names.Add(state.Name);
            models.AddRange(state.Models);
            for (int suffix = 2; names.Count < models.Count; suffix++)
            {
                string name = FormattableString.Invariant($"{state.Name} ({suffix})");
                if (taken.Add(name))
                {
                    names.Add(name);
                }
            }
        }

        return new ModelSet(names, models) { SampleRate = states[0].SampleRate };
    }
}
