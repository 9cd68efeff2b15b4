using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;

namespace StreamMonitor.Cli.Commands.Fit;

/// <summary>The options of <c>fit</c> that say which model to fit, and how.</summary>
internal sealed class PlanOptions(Command command)
{
    private const int LargestLag = 64;
    private const int MostTerms = 100;
    private const int DefaultAddedTerms = 14;
    private const int DefaultBilinearLag = 9;
    private const int DefaultMaLag = 2;

    // A full search fits every bilinear term up to its lag, so the number of terms grows with the square of that lag.
    private const int DefaultFullBilinearLag = 4;
    private const int LargestFullBilinearLag = 8;

    private readonly Option<string> _search = command.Choice(
        "--search",
        "How to choose the terms. auto, the default, works on any level; subset and full are as published; ar and full-ar stay linear.",
        ["auto", "subset", "full", "ar", "full-ar"]);

    private readonly Option<string> _rule = command.Choice(
        "--rule",
        "For subset, which it implies, or full. safe, the default, takes only clearly needed terms. aic overfits, as in the literature.",
        ["safe", "aic"]);

    private readonly Option<double?> _maxLag = command.Whole(
        "--max-lag",
        1,
        LargestLag,
        $"The largest AR lag, and the number of leading values that are conditioned on. The default is {FitPlan.DefaultLag}.");

    private readonly Option<double?> _bilinearLag = command.Whole(
        "--bilinear-lag",
        1,
        24,
        $"The largest lag in a bilinear term of a search. The default is {DefaultBilinearLag}, or {DefaultFullBilinearLag} for full.");

    private readonly Option<double?> _maLag = command.Whole(
        "--ma-lag", 0, 24, $"The largest lag of the MA terms that a search tries. The default is {DefaultMaLag}, or 0 for subset.");

    private readonly Option<double?> _maxTerms =
        command.Whole("--max-terms", 0, 40, $"The most terms to add. The default is {DefaultAddedTerms}.");

    private readonly Option<double[]> _order = command.Numbers(
        "--order",
        "P,Q,M,K",
        "Fit BL(P,Q,M,K), with no search.",
        IsOrder,
        $"four lags from 0 to {LargestLag} that make at most {MostTerms} terms");

    private readonly Option<string> _terms = command.Text(
        "--terms", "LIST", "Fit these terms, with no search: 1,2,0:1,2:1 is x[t-1], x[t-2], e[t-1] and x[t-2]*e[t-1].");

    private readonly Option<bool> _noConstant = command.Flag("--no-constant", "Leave the constant out of --order or --terms.");

    private readonly Option<string> _start = command.Choice(
        "--start",
        "The starting values for --order or --terms. The default is all, but for a large problem.",
        ["all", "ar", "nested", "residuals", "spread", "clipped"]);

    private readonly Option<bool> _keep = command.Flag("--keep", "Judge the model of --models as it is, without fitting.");
    private readonly Option<bool> _exact = command.Flag("--exact", "Refine the result by the exact Kalman likelihood.");

    /// <param name="parsed">The command line.</param>
    /// <param name="initial">The model of <c>--models</c>, if any.</param>
    /// <param name="presample">The number of leading values on which that model's set is conditioned.</param>
    public FitPlan Resolve(ParseResult parsed, BilinearModel? initial, int presample)
    {
        var terms = ResolveTerms(parsed);
        CheckCombination(parsed, terms, initial);

        // The constant is not counted against the limit.
        if ((terms?.Count ?? initial?.Terms().Count) is 0 or > MostTerms + 1)
        {
            throw new UsageException($"the model must have from 1 to {MostTerms} terms");
        }

        int neededLag = NeededLag(parsed, terms, initial);
        int? maxLag = (int?)parsed.GetValue(_maxLag);
        if (neededLag > (maxLag ?? LargestLag))
        {
            throw new UsageException($"a lag of {neededLag} is above --max-lag, which is at most {LargestLag}");
        }

        if (maxLag is null && presample is > 0 and <= LargestLag)
        {
            maxLag = Math.Max(presample, neededLag);
        }

        string search = ResolveSearchName(parsed);
        return new FitPlan(search, terms, initial)
        {
            MaxLag = maxLag,
            LeastLag = neededLag,
            Keeps = parsed.GetValue(_keep),
            IsExact = parsed.GetValue(_exact),
            Start = ParseStart(parsed.GetValue(_start)),
            Options = ResolveSearch(parsed, search),
        };
    }

    private static bool IsLag(double value) => double.IsInteger(value) && value is >= 0 and <= LargestLag;

    private static bool IsOrder(double[] order) =>
        order is [var p, var q, var m, var k] && order.All(IsLag) && p + q + (m * k) <= MostTerms;

    private static bool HasAny(ParseResult parsed, params Option[] options) =>
        options.Any(option => parsed.GetResult(option) is { Implicit: false });

    private static ModelTerm ParseTerm(string text)
    {
        double[] lags = [.. text.Split(':').Select(OptionKinds.ParseNumber)];
        if (lags.Length > 2 || !lags.All(IsLag))
        {
            throw new UsageException($"--terms takes I or I:J, with lags from 0 to {LargestLag}, not '{text}'");
        }

        return new ModelTerm((int)lags[0], (int)lags.ElementAtOrDefault(1));
    }

    private static Starts? ParseStart(string? name) => name switch
    {
        "ar" => Starts.Autoregression,
        "nested" => Starts.Nested,
        "residuals" => Starts.RepeatedResiduals,
        "spread" => Starts.Spread,
        "clipped" => Starts.Clipped,
        "all" => Starts.All,
        _ => null,
    };

    /// <summary>The terms of <c>--order</c> or <c>--terms</c>, or null if neither was given.</summary>
    private List<ModelTerm>? ResolveTerms(ParseResult parsed)
    {
        IEnumerable<ModelTerm> terms;
        if (parsed.Given(_order) is { } order)
        {
            terms = ModelTerm.OfOrder((int)order[0], (int)order[1], (int)order[2], (int)order[3]);
        }
        else if (parsed.GetValue(_terms) is { } list)
        {
            terms = list.Split(',').Select(ParseTerm).Prepend(ModelTerm.Constant);
        }
        else
        {
            return null;
        }

        // The constant comes first in both lists.
        int skipped = parsed.GetValue(_noConstant) ? 1 : 0;
        return [.. terms.Distinct().Skip(skipped)];
    }

    private void CheckCombination(ParseResult parsed, List<ModelTerm>? terms, BilinearModel? initial)
    {
        bool hasSearchOptions = HasAny(parsed, _search, _rule, _bilinearLag, _maLag, _maxTerms);
        bool[] waysToChooseTerms = [HasAny(parsed, _order), HasAny(parsed, _terms), initial is not null, hasSearchOptions];
        if (waysToChooseTerms.Count(isGiven => isGiven) > 1)
        {
            throw new UsageException("give only one of --order, --terms, --models and the options of a search");
        }

        if (terms is null && HasAny(parsed, _start, _noConstant))
        {
            throw new UsageException("--start and --no-constant go with --order or --terms");
        }

        if (HasAny(parsed, _keep) && (initial is null || HasAny(parsed, _exact)))
        {
            throw new UsageException("--keep goes with --models, and not with --exact");
        }
    }

    /// <summary>The largest lag of the initial model, of the terms, or of the options of a search.</summary>
    private int NeededLag(ParseResult parsed, List<ModelTerm>? terms, BilinearModel? initial)
    {
        if (initial is not null)
        {
            return Math.Max(initial.MaxXLag, initial.MaxShockLag);
        }

        if (terms is not null)
        {
            return terms.Max(term => Math.Max(term.XLag, term.ShockLag));
        }

        return (int)Math.Max(parsed.GetValue(_bilinearLag) ?? 0, parsed.GetValue(_maLag) ?? 0);
    }

    /// <summary>The rules belong to the published searches, so a rule on its own chooses the subset search.</summary>
    private string ResolveSearchName(ParseResult parsed)
    {
        string? search = parsed.GetValue(_search);
        if (search == "auto" && parsed.GetValue(_rule) == "aic")
        {
            throw new UsageException("--rule aic goes with --search subset or full");
        }

        return search ?? (HasAny(parsed, _rule) ? "subset" : "auto");
    }

    private SearchOptions ResolveSearch(ParseResult parsed, string search)
    {
        bool isFull = search == "full";
        int bilinearLag = (int?)parsed.GetValue(_bilinearLag) ?? (isFull ? DefaultFullBilinearLag : DefaultBilinearLag);
        if (isFull && bilinearLag > LargestFullBilinearLag)
        {
            throw new UsageException($"--search full takes a --bilinear-lag of at most {LargestFullBilinearLag}");
        }

        return new SearchOptions
        {
            Rule = parsed.GetValue(_rule) == "aic" ? SearchRule.Aic : SearchRule.Safe,
            MaxBilinearLag = bilinearLag,
            MaxMaLag = (int?)parsed.GetValue(_maLag) ?? (search == "auto" ? DefaultMaLag : 0),
            MaxTerms = (int)(parsed.GetValue(_maxTerms) ?? DefaultAddedTerms),
        };
    }
}
