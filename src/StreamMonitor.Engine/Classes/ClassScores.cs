using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Discriminant;
using StreamMonitor.TimeSeries.Likelihood;

namespace StreamMonitor.Engine.Classes;

/// <summary>For each class, the uncalibrated evidence for it, and how far the data lies from it.</summary>
internal sealed record ClassScores(double[] Evidence, double[] Distances)
{
    // A lone model is held against an autoregression of at least this order, which sees changes that the model's own order would not.
    private const int LeastRivalOrder = 8;

    /// <summary>Under the distributions of the classes' parameters.</summary>
    public static ClassScores Of(double[] parameters, ClassDensity[] classes)
    {
        var each = Array.ConvertAll(classes, density => density.Of(parameters));
        return new ClassScores(Array.ConvertAll(each, one => one.LogDensity), Array.ConvertAll(each, one => one.Distance));
    }

    /// <summary>
    /// Under one fixed model for each class. The distance is the log-likelihood that a model loses on each sample, against the
    /// frame's own autoregression. The evidence stops growing at one nat a sample: by then the case is clear.
    /// </summary>
    public static ClassScores Of(StretchFit frame, IReadOnlyList<BilinearModel> models)
    {
        if (models.Count == 1)
        {
            return new ClassScores([0], [LossOfLoneModel(frame, models)]);
        }

        double[] likelihoods = KalmanLikelihood.LogLikelihoods(models, frame.Samples.Span);
        double Misfit(BilinearModel model, int k)
        {
            double own =
                -0.5 * (Math.Log(Math.Tau) + frame.LogInnovationVariance(Math.Min(model.Ar.Count, ParameterChoice.LargestOrder)) + 1);
            return own - Mean(likelihoods[k], frame, model);
        }

        double[] misfits = [.. models.Select(Misfit)];
        double least = misfits.Min();
        return new ClassScores(Array.ConvertAll(misfits, misfit => Math.Max(least - misfit, -1)), misfits);
    }

    /// <summary>The log-likelihood of each sample, on average. It stays finite for a model that diverges.</summary>
    public static double MeanLikelihood(StretchFit frame, BilinearModel model) =>
        Mean(KalmanLikelihood.LogLikelihood(model, frame.Samples.Span), frame, model);

    /// <summary>Of a record's frames together: the mean evidence, which does not grow with the length, and the median distance.</summary>
    public static ClassScores Together(IReadOnlyList<ClassScores> frames) => frames is [var only] ? only : new(
        [.. frames[0].Evidence.Select((_, k) => frames.Average(frame => frame.Evidence[k]))],
        [.. frames[0].Distances.Select((_, k) => frames.Select(frame => frame.Distances[k]).Order().ElementAt(frames.Count / 2))]);

    /// <summary>
    /// With no other class to tell it from, a model is scored as it is on a live stream, where the level may wander a little.
    /// The frame's own autoregression is charged for what its parameters gain by chance.
    /// </summary>
    private static double LossOfLoneModel(StretchFit frame, IReadOnlyList<BilinearModel> models)
    {
        var competing = new CompetingModels(models, bound: 0);
        var scores = new StretchScores(models);
        foreach (double x in frame.Samples.Span)
        {
            competing.Step(x);
            scores.Add(competing);
        }

        int order = Math.Clamp(models[0].Ar.Count, LeastRivalOrder, ParameterChoice.LargestOrder);
        double chance = (order + 1) / (2.0 * frame.Samples.Length);
        return scores.Best() - (frame.LogInnovationVariance(order) / 2) - chance;
    }

    private static double Mean(double logLikelihood, StretchFit frame, BilinearModel model) =>
        Math.Max(logLikelihood / (frame.Samples.Length - model.MaxXLag), -1e12);
}
