using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;

namespace StreamMonitor.Engine.Training;

/// <summary>Learns classes of transient events.</summary>
internal sealed class EventTrainer : Trainer
{
    private const int MostPhases = 8;

    // Keeps the largest possible set within the limit on its file.
    private const int MostClassSpreads = 96;

    private readonly Dictionary<Example, EventSegment> _segments = [];
    private readonly List<int[]> _layouts;
    private readonly double _highPassHz;
    private readonly bool _startsAtOnset;

    /// <param name="examples">With or without onsets.</param>
    /// <param name="names">Of the classes.</param>
    /// <param name="sampleRate">The rate to work at.</param>
    /// <param name="note">Told what was assumed.</param>
    /// <exception cref="InvalidDataException">Some records are too short.</exception>
    public EventTrainer(IReadOnlyList<Example> examples, IReadOnlyList<string> names, double sampleRate, Action<string> note)
        : base(names, sampleRate)
    {
        _highPassHz = ConditioningSettings.DefaultHighPassHz(sampleRate);
        (var located, _startsAtOnset) = Locate(examples, note);
        foreach (var example in located)
        {
            var (record, corner) = (example.Record, _highPassHz / sampleRate);
            var conversion = new RateConversion(record.SampleRate, sampleRate);
            _segments[example] = new EventSegment(record.Samples, record.Onset ?? 0, conversion, corner, EventClasses.LongestEvent);
        }

        // The phases must fit every record, so one stub must not decide how much of the others is heard.
        int[] lengths = [.. _segments.Values.Select(segment => segment.Length).Order()];
        int least = Math.Max(StretchFit.LeastLength, lengths[lengths.Length / 2] / 2);
        int length = lengths.FirstOrDefault(each => each >= least, least);
        _layouts = Layouts(length, sampleRate);
        var whole = located.ToLookup(example => _layouts.All(ends => _segments[example].Phases(ends).Count == ends.Length));
        foreach (var example in whole[false])
        {
            note($"{example.Record.File} is left out: it ends, breaks off or is flat within {Seconds(length)} s of its onset");
        }

        Examples = [.. whole[true]];
    }

    public override IReadOnlyList<Example> Examples { get; }

    public override (ModelSet Set, List<Selection> Steps) Train(IReadOnlyList<Example> examples, Action<double> progress)
    {
        var search =
            new ParameterSearch(examples, Names.Count, (example, candidate) => [Vector(example, candidate)], EventDescription.Prepare);
        var best = search.Choose(_layouts, offerMean: false, progress);
        var committee = search.NearEquals(best).Take(Math.Clamp(MostClassSpreads / Names.Count, 1, EventClasses.MostDescriptions)).ToList();
        EventDescription[] descriptions =
            [.. committee.Select(each => new EventDescription(search.Slope(each), each.Phases, each.Choice, search.Fit(each)))];

        // For each example, the same descriptions as they come out without its group.
        var heldOut = committee.Zip(descriptions)
            .SelectMany(each => search.HeldOut(each.First).Select(
                held => (held.Example, Description: each.Second with { Densities = held.Densities })))
            .ToLookup(held => held.Example, held => held.Description);
        List<(int Class, ClassScores Scores)> ScoresAt(int stage) =>
            [.. heldOut.Select(held => (held.Key.Class, EventClasses.Score(held, _segments[held.Key], stage)!))];
        int[] stages = EventClasses.StagesOf(descriptions);
        var classes =
            new EventClasses(_highPassHz, _startsAtOnset, [.. stages.Select(at => Calibrate(ScoresAt(at), BeyondSpread))], descriptions);

        double phasesGain = search.Loss(best with { Phases = best.Phases[^1..] }) - search.Loss(best);
        var phases =
            new Selection("phases", $"ending at {string.Join(", ", best.Phases.Select(Seconds))} s", best.Phases.Length > 1, phasesGain);
        string others = $"{committee.Count - 1} more descriptions";
        var averaged =
            new Selection("near equals, averaged in", others, committee.Count > 1, search.Loss(best) - Loss(ScoresAt(stages[^1])));

        // The stations of an event share a group, so none of them is judged by descriptions that have seen that event.
        var events = heldOut.GroupBy(
            held => (held.Key.Record.Group, held.Key.Class),
            held => classes.Calibrations[^1].Judge(EventClasses.Score(held, _segments[held.Key], stages[^1])!));
        var pooling = Pooling.Fit(events.Select(stations => (stations.Key.Class, stations.AsEnumerable())));
        var set = new ModelSet(Names, []) { SampleRate = SampleRate, Events = classes, Pooling = pooling };
        return (set, [phases, .. search.Steps, averaged]);
    }

    public override double[] BandEnergies(Example example)
    {
        double[] energies = [.. _segments[example].Phases(_layouts.MaxBy(ends => ends.Length)!).SelectMany(OctaveBands.LogEnergies)];
        double size = energies.Average();
        return Array.ConvertAll(energies, energy => energy - size);
    }

    /// <summary>Phases that double in length, as a seismogram changes ever more slowly, up to each end in turn; and equal ones.</summary>
    private static List<int[]> Layouts(int length, double sampleRate)
    {
        double first = sampleRate * Math.Pow(2, Math.Ceiling(Math.Log2(StretchFit.LeastLength / sampleRate)));
        int[] doubling = [.. Enumerable.Range(0, 16).Select(i => (int)Math.Round(first) << i).TakeWhile(end => end <= length)];
        var equal = from parts in (int[])[1, 2, 4, MostPhases]
                    where length / parts >= StretchFit.LeastLength
                    select Enumerable.Range(1, parts).Select(part => part * length / parts).ToArray();
        return [.. doubling.Select((_, i) => doubling[..(i + 1)].TakeLast(MostPhases).ToArray()), .. equal];
    }

    /// <summary>
    /// Records that were cut alike are treated alike, so the majority decides whether those without an onset have a lead-in.
    /// </summary>
    private static (List<Example> Examples, bool StartsAtOnset) Locate(IReadOnlyList<Example> examples, Action<string> note)
    {
        var found = examples.Select(example => example.Record).Where(record => record.Onset is null)
            .Select(record => (Record: record, Onset: RecordOnset.Find(record.Samples, record.SampleRate)))
            .ToList();
        int quiet =
            found.Count(each => each.Onset is { } at && RecordOnset.HasQuietLeadIn(each.Record.Samples, each.Record.SampleRate, at));
        var onsets = found.Where(each => 2 * quiet >= found.Count && each.Onset is not null).ToDictionary();
        if (onsets.Count > 0)
        {
            note($"the detector found the onsets of {onsets.Count} records");
        }

        if (found.Count > onsets.Count)
        {
            note($"{found.Count - onsets.Count} records have no onset_s and no quiet lead-in, and start at their first sample");
        }

        List<Example> located =
        [
            .. from example in examples
               let onset = example.Record.Onset ?? onsets.GetValueOrDefault(example.Record) ?? 0
               select new Example(example.Record with { Onset = onset }, example.Class),
        ];
        return (located, located.TrueForAll(example => example.Record.Onset == 0));
    }

    private string Seconds(int samples) => Wording.Number(samples / SampleRate, 3);

    private double[] Vector(Example example, Candidate candidate) =>
        EventDescription.Vector(_segments[example].Phases(candidate.Phases), candidate.Choice);
}
