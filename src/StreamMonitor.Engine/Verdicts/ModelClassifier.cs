using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Forecasting;
using StreamMonitor.TimeSeries.Sequential;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>Allocates a series to the likeliest model of a set that is not trained, or to <c>unknown</c> if none of them fits.</summary>
internal sealed class ModelClassifier(ModelSet set, DecisionRule rule, double error)
{
    // Shocks of four times the amplitude.
    private const double UnknownVarianceRatio = 16;

    private readonly SequentialClassifier _classifier = new(Competitors(set), rule, error);
    private readonly GoodnessOfFit _goodness = new(set.Models);
    private readonly TransformFilter? _transform = set.NewTransformFilter();

    /// <summary>Takes the next sample, at the set's rate and before its transform. NaN marks a gap.</summary>
    public void Add(double sample)
    {
        double x = _transform?.Apply(sample) ?? sample;
        _classifier.Add(x);
        _goodness.Add(x);
    }

    /// <param name="step">How many samples of the stream make one at the set's rate.</param>
    public Verdict Finish(double step)
    {
        string? model = NameOf(_classifier.Decision);
        long samples = _classifier.Samples;
        if (model != ModelSet.UnknownName && _goodness.RejectsEveryModel())
        {
            model = ModelSet.UnknownName;
            samples = _goodness.Samples;
        }

        return new Verdict(model, NameOf(_classifier.Leader), _classifier.Probabilities, (long)Math.Round(samples * step));
    }

    /// <summary>
    /// A lone model meets itself with far larger shocks. That stands for <c>unknown</c> as it does in a regime alarm, and takes far
    /// fewer samples than the test of fit.
    /// </summary>
    private static IReadOnlyList<BilinearModel> Competitors(ModelSet set) =>
        set.Models is [var only] ? [only, BilinearModel.FromTerms(only.Terms(), UnknownVarianceRatio * only.Variance)] : set.Models;

    private string? NameOf(int? model) => model is { } index ? set.NameOf(index) : null;
}
