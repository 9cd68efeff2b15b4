namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>Which models a search may choose.</summary>
public enum SearchRule
{
    /// <summary>
    /// Only converged, invertible fits. Each added term is the best of many tries, so it costs 2·ln(tries) in place of AIC's 2.
    /// A noise gain above 10 ends the search, unless the term takes a fifth off the variance and 100 off the AIC.
    /// </summary>
    Safe,

    /// <summary>The lowest AIC, as in the literature. It overfits badly: the residuals on new data often explode.</summary>
    Aic,
}

/// <summary>The bounds of a <see cref="BilinearSearch"/>. No lag is tried beyond the fitter's conditioning.</summary>
public sealed record SearchOptions
{
    /// <summary>Which models may be chosen.</summary>
    public SearchRule Rule { get; init; } = SearchRule.Safe;

    /// <summary>ξ, the largest lag of either factor of a bilinear term.</summary>
    public int MaxBilinearLag { get; init; } = 9;

    /// <summary>The largest lag of the moving-average terms that a subset or automatic search tries on their own.</summary>
    public int MaxMaLag { get; init; }

    /// <summary>The most terms with a shock that a subset or automatic search adds.</summary>
    public int MaxTerms { get; init; } = 14;

    /// <summary>Is given each model that the search passes through, on any thread.</summary>
    public Action<ModelFit>? Progress { get; init; }
}

/// <summary>What a <see cref="BilinearSearch"/> found.</summary>
/// <param name="Best">The chosen model. It is an autoregression if nothing was worth adding.</param>
/// <param name="Autoregressions">The linear models that it had to beat.</param>
/// <param name="Steps">The fit after each step of a subset or automatic search, or the fit of each order of a full one.</param>
/// <param name="Refused">A model that scored better, but which <see cref="SearchRule.Safe"/> refused for its noise gain.</param>
public sealed record SearchResult(ModelFit Best, AutoregressionSearch Autoregressions, IReadOnlyList<ModelFit> Steps, ModelFit? Refused);
