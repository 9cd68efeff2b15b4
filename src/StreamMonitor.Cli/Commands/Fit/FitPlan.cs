using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Commands.Fit;

/// <summary>What <c>fit</c> is to do: fit the terms, start from the initial model, or else search.</summary>
internal sealed record FitPlan(string Search, IReadOnlyList<ModelTerm>? Terms, BilinearModel? Initial)
{
    public const int DefaultLag = 10;

    // By default the lags reach as far back as a seasonal difference does, up to this lag.
    private const int LongestSeason = 24;

    // By default a short series keeps most of its values: at most one in this many is conditioned on.
    private const int ValuesPerLag = 5;

    // A problem above either size leaves out the starts whose number grows with its terms.
    private const int LargeTerms = 20;
    private const int LargeTermsTimesValues = 100_000;

    public int? MaxLag { get; init; }

    /// <summary>The largest lag that the other options name.</summary>
    public int LeastLag { get; init; }

    /// <summary>Whether the initial model is judged as it is, without fitting.</summary>
    public bool Keeps { get; init; }

    public bool IsExact { get; init; }

    /// <summary>Null chooses the starting values by the size of the problem.</summary>
    public Starts? Start { get; init; }

    public required SearchOptions Options { get; init; }

    /// <summary>
    /// Whether a bilinear term x[t−i]·e[t−j] may be fitted without the MA term e[t−j], which it needs on any level but its own.
    /// </summary>
    public bool DependsOnLevel
    {
        get
        {
            var terms = Terms ?? Initial?.Terms().Select(entry => entry.Term).ToList() ?? [];
            bool LacksMaTerm(ModelTerm term) => term.IsBilinear && !terms.Contains(new ModelTerm(0, term.ShockLag));
            return IsPublishedSearch || terms.Any(LacksMaTerm);
        }
    }

    private bool IsPublishedSearch => Terms is null && Initial is null && Search is "subset" or "full";

    /// <summary>The number of leading values to condition on, in a series of this length.</summary>
    public int Conditioning(int length, SeriesTransform transform)
    {
        if (MaxLag is { } given)
        {
            return given;
        }

        int wanted = transform.Differences.Where(lag => lag <= LongestSeason).Append(DefaultLag).Max();
        int affordable = Math.Min(wanted, length / ValuesPerLag);
        return Math.Max(Math.Max(LeastLag, 1), affordable);
    }

    public SearchResult Run(BilinearFitter fitter, Action<ModelFit> progress)
    {
        var result = Choose(fitter, Options with { Progress = progress });
        if (IsExact && result.Best.Status != FitStatus.Diverged)
        {
            return result with { Best = fitter.Refine(result.Best) };
        }

        return result;
    }

    private SearchResult Choose(BilinearFitter fitter, SearchOptions options)
    {
        if (IsPublishedSearch)
        {
            return Search == "full" ? BilinearSearch.Full(fitter, options) : BilinearSearch.Subset(fitter, options);
        }

        if (Terms is null && Initial is null && Search == "auto")
        {
            return BilinearSearch.Auto(fitter, options);
        }

        var linear = new AutoregressionSearch(fitter);
        return new SearchResult(FitWithoutBilinearSearch(fitter, linear), linear, Steps: [], Refused: null);
    }

    private ModelFit FitWithoutBilinearSearch(BilinearFitter fitter, AutoregressionSearch linear)
    {
        if (Terms is not null)
        {
            bool isLarge = Terms.Count > LargeTerms || Terms.Count * fitter.Count > LargeTermsTimesValues;
            var defaultStarts = isLarge ? Starts.All & ~Starts.Spread & ~Starts.Nested : Starts.All;
            return fitter.Fit(Terms, Start ?? defaultStarts);
        }

        if (Initial is not null)
        {
            return Keeps ? fitter.Evaluate(Initial) : fitter.FitFrom(Initial);
        }

        return Search == "ar" ? linear.Subset : linear.Full;
    }
}
