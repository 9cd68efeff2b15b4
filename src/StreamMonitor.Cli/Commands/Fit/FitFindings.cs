using System.Text.Json.Nodes;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Fitting;

namespace StreamMonitor.Cli.Commands.Fit;

/// <summary>A fitted model: its terms, how it compares with the autoregressions, and whether it can be relied on.</summary>
internal static class FitFindings
{
    private const double Level = 0.05;
    private const int LargestCanonicalOrder = 6;

    public static void AddModel(Findings findings, SearchResult result, string name, BilinearFitter fitter)
    {
        AddJson(findings.Json, result, name, fitter);

        var fit = result.Best;
        int bilinearTerms = fit.Terms.Count(term => term.IsBilinear);
        string kind = bilinearTerms == 0 ? "A linear model" : $"A model with {bilinearTerms} bilinear term(s)";
        findings.Say($"{kind}, on the first {fitter.Count + fitter.Conditioning:N0} values. x[t] is the shock e[t] plus:");
        var rows = fit.Terms.Select((term, k) => new object[] { term.ToString(), fit.Coefficients[k], fit.StandardErrors[k] });
        findings.Add(new FindingsTable(["Term", "Coefficient", "Standard error"], rows));
        findings.Exports["terms"] = new FindingsTable(["term", "coefficient", "standard_error"], rows);

        var linear = result.Autoregressions.Subset;
        string linearLags = string.Join(',', linear.Terms.Skip(1).Select(term => term.XLag));
        findings.Say($"Shock variance {fit.Variance:G5}, AIC {fit.Aic:F1}. "
            + $"The best AR model, with lags {linearLags}, has {linear.Variance:G5} and {linear.Aic:F1}.");
        if (result.Refused is { } refused)
        {
            findings.Say(
                $"A larger model reaches {refused.Variance:G5}, but was refused: it amplifies noise {refused.NoiseGain.Brief(3)} times. "
                + $"To fit it all the same: --terms {TermList(refused)}");
        }

        AddReliability(findings, fit);
    }

    /// <summary>On a high level the MA terms mostly cancel a part of the bilinear ones, which makes them look alarming.</summary>
    public static void AddModelAboutMean(Findings findings, BilinearModel model, ReadOnlySpan<double> x)
    {
        double[] values = [.. x];
        double mean = values.Average();
        if (model.Bilinear.Count == 0 || Math.Abs(mean) <= values.Max() - values.Min())
        {
            return;
        }

        string CentredMaTerm(IGrouping<int, BilinearTerm> terms)
        {
            double theta = model.Ma.ElementAtOrDefault(terms.Key - 1) + (mean * terms.Sum(term => term.Value));
            return $"{theta:G3} for e[t-{terms.Key}]";
        }

        var maTerms = model.Bilinear.GroupBy(term => term.ShockLag).Select(CentredMaTerm);
        findings.Say($"The MA terms make up for the level. With x measured from its mean, {mean:G10}, "
            + $"the model has {string.Join(" and ", maTerms)}, and the same AR and bilinear terms.");
    }

    /// <summary>The residuals of the sample from <paramref name="first"/> on, and their tests.</summary>
    public static void AddResiduals(Findings findings, double[] residuals, int first)
    {
        var checks = new ResidualChecks(residuals);
        findings.Json["residuals"] = new JsonObject
        {
            ["skewness"] = checks.Skewness,
            ["excessKurtosis"] = checks.ExcessKurtosis,
            ["independence"] = checks.Independence.ToJson(),
            ["symmetry"] = checks.Symmetry.ToJson(),
            ["tails"] = checks.Tails.ToJson(),
        };

        // Gaussianity takes two tests, which share the level.
        string gaussian = Math.Min(checks.Symmetry.PValue, checks.Tails.PValue) > Level / 2 ? "may be" : "are not";
        string independent = checks.Independence.PValue > Level ? "may be" : "are not";
        findings.Say($"The residuals {independent} independent (W = {checks.Independence.Statistic:F2}), and {gaussian} Gaussian "
            + $"(skewness {checks.Skewness:F2}, {checks.Symmetry.Describe()}; "
            + $"excess kurtosis {checks.ExcessKurtosis:F2}, {checks.Tails.Describe()}).");
        findings.ShowResiduals(residuals, first);
    }

    public static void AddCanonicalOrder(Findings findings, ReadOnlySpan<double> x)
    {
        int largestForLength = (x.Length / 4) - 3;
        var canonical = new CanonicalOrder(x, Math.Min(LargestCanonicalOrder, largestForLength));
        findings.Json["canonical"] = new JsonObject
        {
            ["order"] = canonical.Order,
            ["eigenvalues"] = new JsonArray([.. canonical.Eigenvalues.Select(Findings.Numbers)]),
            ["statistics"] = new JsonArray([.. canonical.Statistics.Select(Findings.Numbers)]),
        };
        findings.Say(canonical.Order is { } order
            ? $"Canonical correlations suggest p = {order} for a model BL(p,0,p,1)."
            : "Canonical correlations suggest no small p for a model BL(p,0,p,1).");
    }

    private static void AddJson(JsonObject json, SearchResult result, string name, BilinearFitter fitter)
    {
        var fit = result.Best;
        JsonObject TermJson(ModelTerm term, int index) => new()
        {
            ["x"] = term.XLag,
            ["e"] = term.ShockLag,
            ["value"] = fit.Coefficients[index],
            ["standardError"] = Findings.Number(fit.StandardErrors[index]),
        };

        json["model"] = fit.Model.ToJson(name);
        json["aic"] = fit.Aic;
        json["converged"] = fit.Status == FitStatus.Evaluated ? null : fit.Status == FitStatus.Converged;
        json["invertible"] = fit.IsInvertible;
        json["lyapunovExponent"] = Findings.Number(fit.LyapunovExponent);
        json["noiseGain"] = Findings.Number(fit.NoiseGain);
        json["presample"] = fitter.Conditioning;
        json["terms"] = new JsonArray([.. fit.Terms.Select(TermJson)]);
        json["fullAr"] = Summary(result.Autoregressions.Full);
        json["subsetAr"] = Summary(result.Autoregressions.Subset);
        json["steps"] = new JsonArray([.. result.Steps.Select(Summary)]);
    }

    private static void AddReliability(Findings findings, ModelFit fit)
    {
        if (fit.Status is FitStatus.Stalled or FitStatus.NotConverged)
        {
            string how = fit.Status == FitStatus.Stalled ? "stalled" : "was still moving after 200 steps";
            findings.Warn($"The fit did not converge: it {how}. Its coefficients are not estimates; try fewer terms.");
        }

        string measures = $"Lyapunov exponent {fit.LyapunovExponent:G2}, noise gain {fit.NoiseGain.Brief(3)}";
        if (!fit.IsInvertible)
        {
            findings.Warn($"The model is not invertible ({measures}): on new data its residuals and forecasts can explode.");
        }
        else if (fit.NoiseGain > BilinearSearch.LargestSafeGain && fit.Terms.Any(term => term.IsBilinear))
        {
            findings.Warn($"The model is invertible, but amplifies errors ({measures}): on new data its residuals can burst.");
        }
        else if (fit.Terms.Any(term => term.ShockLag > 0))
        {
            findings.Say(double.IsFinite(fit.LyapunovExponent) ? $"It is invertible ({measures})." : "It is invertible.");
        }
    }

    /// <summary>The terms after the constant, as <c>--terms</c> takes them.</summary>
    private static string TermList(ModelFit fit) => string.Join(',', fit.Terms.Skip(1).Select(Spelling));

    private static string Spelling(ModelTerm term) => term.ShockLag == 0 ? $"{term.XLag}" : $"{term.XLag}:{term.ShockLag}";

    private static JsonObject Summary(ModelFit fit) => new()
    {
        ["terms"] = TermList(fit),
        ["variance"] = Findings.Number(fit.Variance),
        ["aic"] = Findings.Number(fit.Aic),
    };
}
