using MathNet.Numerics.Statistics;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Detectors.Regimes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Likelihood;
using StreamMonitor.TimeSeries.Sequential;

namespace StreamMonitor.Engine.Training;

/// <summary>Learns steady states: a model of each for the regime CUSUM, and how its takeovers are confirmed.</summary>
internal sealed class StateTrainer : Trainer
{
    public const int LeastFrame = 64;

    private const int MostFramesOfRecord = 128;
    private const int LongestConfirmation = 8;

    // In nats a sample: what a model loses when the innovations have three times the variance that it claims.
    private const double MisfitAllowance = 0.45;

    // New recordings of a lone state may stray this many times as far from its model as the held-out ones did.
    private const double StrayingFactor = 1.5;

    private readonly Dictionary<Example, StretchFit[]> _frames = [];
    private readonly int _frame;
    private readonly bool _mayVary;

    /// <param name="examples">Each is one state throughout, from its onset on.</param>
    /// <param name="names">Of the states.</param>
    /// <param name="sampleRate">The rate to work at.</param>
    /// <param name="mayVary">Whether every state has enough records to show how it varies between them.</param>
    /// <param name="note">Told what was left out.</param>
    public StateTrainer(IReadOnlyList<Example> examples, IReadOnlyList<string> names, double sampleRate, bool mayVary, Action<string> note)
        : base(names, sampleRate)
    {
        _mayVary = mayVary;
        double[][] series =
            [.. examples.Select(
                each => new RateConversion(each.Record.SampleRate, sampleRate).Convert(each.Record.Samples, each.Record.Onset ?? 0))];

        // Four seconds, within limits, unless a tenth of the records are shorter than that.
        double wanted = Math.Min(Math.Clamp(4 * sampleRate, 128, 512), series.Select(x => x.Length).Order().ElementAt(series.Length / 10));
        _frame = Math.Max(LeastFrame, 1 << (int)Math.Log2(Math.Max(1, wanted)));
        foreach (var (example, samples) in examples.Zip(series))
        {
            _frames[example] = [.. StateClasses.Frames(samples, _frame, MostFramesOfRecord)];
        }

        foreach (string file in examples.Where(example => _frames[example].Length == 0).Select(example => example.Record.File).Distinct())
        {
            note($"{file} is left out, whole or in part: it has no {_frame} samples in a row that are present and not flat");
        }

        Examples = [.. examples.Where(example => _frames[example].Length > 0)];
    }

    public override IReadOnlyList<Example> Examples { get; }

    public override (ModelSet Set, List<Selection> Steps) Train(IReadOnlyList<Example> examples, Action<double> progress)
    {
        var halves = Folds.Split(examples, 2)[0];
        var search = new StateModelSearch(Names, ByClass(halves.Fitted), ByClass(halves.HeldOut));
        progress(0.3);
        var heldOut = (from fold in Folds.Split(examples, ParameterSearch.InnerFolds)
                       let models = search.Fit(ByClass(fold.Fitted))
                       from example in fold.HeldOut
                       select (Example: example, Models: models)).ToList();
        double excursion = heldOut.Select(held => WorstExcursion(held.Example, held.Models)).Quantile(0.95);
        double threshold = Math.Max(RegimeDetector.LeastThreshold, 1.5 * excursion);
        var scores = heldOut.ConvertAll(
            held => (held.Example.Class, Frames: Array.ConvertAll(_frames[held.Example], f => ClassScores.Of(f, held.Models))));
        var classes = Names.Count == 1 ? ConfirmLoneState(threshold, scores) : Confirm(threshold, scores, BeyondMisfit);

        var steps = search.Steps;
        if (_mayVary && Names.Count > 1)
        {
            classes = OfferDistribution(examples, Loss(Records(scores))) ?? classes;
        }

        return (new ModelSet(Names, search.Fit(ByClass(examples))) { SampleRate = SampleRate, States = classes }, steps);

        StateClasses? OfferDistribution(IReadOnlyList<Example> examples, double lossOfModels)
        {
            double[][] Vectors(Example example, Candidate candidate) =>
                Array.ConvertAll(_frames[example], f => f.Parameters(candidate.Choice));
            var spread = new ParameterSearch(examples, Names.Count, Vectors, (spreads, _) => StateClasses.Prepare(spreads));
            var best = spread.Choose([[_frame]], offerMean: true, share => progress(0.5 + (share / 2)));
            double gain = lossOfModels - spread.Loss(best);
            steps.Add(new Selection("class distribution", "instead of one model for each state", gain > spread.Margin, gain));
            if (gain <= spread.Margin)
            {
                return null;
            }

            steps.AddRange(spread.Steps);
            var frames = spread.HeldOut(best)
                .Select(held => (held.Example.Class, Array.ConvertAll(held.Vectors, v => ClassScores.Of(v, held.Densities))));
            return Confirm(threshold, [.. frames], BeyondSpread) with { Parameters = best.Choice, Spreads = spread.Fit(best) };
        }
    }

    public override double[] BandEnergies(Example example)
    {
        double[][] frames = Array.ConvertAll(_frames[example], OctaveBands.LogEnergies);
        return [.. frames[0].Select((_, band) => frames.Average(frame => frame[band]))];
    }

    private static List<(int Class, ClassScores Scores)> Records(List<(int Class, ClassScores[] Frames)> heldOut) =>
        heldOut.ConvertAll(record => (record.Class, ClassScores.Together(record.Frames)));

    private static List<(int Class, ClassScores Scores)> Frames(List<(int Class, ClassScores[] Frames)> heldOut) =>
        [.. heldOut.SelectMany(record => record.Frames.Select(frame => (record.Class, frame)))];

    private static double BeyondMisfit(double distance) => Math.Max(distance, 0) + MisfitAllowance;

    /// <summary>One frame more than the run of wrong answers that nineteen records in twenty stay within.</summary>
    private static int FramesToConfirm(Calibration ofFrame, List<(int Class, ClassScores[] Frames)> heldOut)
    {
        double LongestWrongRun((int Class, ClassScores[] Frames) record)
        {
            (int longest, int run, int? previous) = (0, 0, null);
            foreach (int? answer in record.Frames.Select(frame => ofFrame.Judge(frame).Answer()))
            {
                run = answer is null || answer == record.Class ? 0 : answer == previous ? run + 1 : 1;
                (longest, previous) = (Math.Max(longest, run), answer);
            }

            return longest;
        }

        return (int)Math.Min(1 + Math.Ceiling(heldOut.Select(LongestWrongRun).Quantile(0.95)), LongestConfirmation);
    }

    /// <summary>A lone state has no probabilities to calibrate, only the distances beyond which data is unknown.</summary>
    private StateClasses ConfirmLoneState(double threshold, List<(int Class, ClassScores[] Frames)> heldOut)
    {
        double straying = Math.Max(0, FarDistance(Records(heldOut)));
        var ofRecord = new Calibration(Slope: 1, StateClasses.LeastLoneStateLimit + (StrayingFactor * straying));
        var ofFrame = new Calibration(Slope: 1, Math.Max(ofRecord.Limit, BeyondMisfit(FarDistance(Frames(heldOut)))));
        return new StateClasses(threshold, _frame, FramesToConfirm(ofFrame, heldOut), ofFrame, ofRecord);
    }

    /// <summary>Calibrates the answers of frames and of whole records.</summary>
    private StateClasses Confirm(double threshold, List<(int Class, ClassScores[] Frames)> heldOut, Func<double, double> limit)
    {
        var ofFrame = Calibrate(Frames(heldOut), limit);
        int confirmation = FramesToConfirm(ofFrame, heldOut);

        // A whole record is no less certain than one of its frames, however few records there are to show it.
        var ofRecord = Calibrate(Records(heldOut), limit);
        return new StateClasses(
            threshold, _frame, confirmation, ofFrame, ofRecord with { Slope = Math.Max(ofRecord.Slope, ofFrame.Slope) });
    }

    /// <summary>The highest that the CUSUM of any wrong model against the right one gets.</summary>
    private double WorstExcursion(Example example, BilinearModel[] models)
    {
        var competing = new CompetingModels(models, RegimeCusum.EvidenceBound);
        var sums = new double[models.Length];
        double worst = 0;
        foreach (var frame in _frames[example])
        {
            competing.Break();
            foreach (double x in frame.Samples.Span)
            {
                for (int k = competing.Step(x) ? 0 : sums.Length; k < sums.Length; k++)
                {
                    sums[k] = Math.Max(0, sums[k] + competing.Evidence[k] - competing.Evidence[example.Class]);
                    worst = Math.Max(worst, sums[k]);
                }
            }
        }

        return worst;
    }

    private List<StretchFit>[] ByClass(IReadOnlyList<Example> examples) =>
        [.. Names.Select((_, k) => examples.Where(example => example.Class == k).SelectMany(example => _frames[example]).ToList())];
}
