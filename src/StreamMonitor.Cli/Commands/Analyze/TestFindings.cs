using System.Text.Json.Nodes;
using StreamMonitor.Cli.Reports;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Linearity;

namespace StreamMonitor.Cli.Commands.Analyze;

/// <summary>The tests of Gaussianity, linearity and time reversibility. Without <paramref name="Tests"/>, the refusal says why.</summary>
internal sealed record TestFindings(string Name, TestPair? Tests, TestOutcome? Boundary, string? Refusal, TestOutcome[] Reversibility)
{
    public const string DefaultName = "residual";
    public const double Level = 0.05;

    public static readonly string[] Names = [DefaultName, "hinich", "sieve", "subba-rao-gabr"];

    private const int ReversibilityLags = 3;

    public static TestFindings Run(double[] x, string name)
    {
        TestOutcome[] reversibility = [.. Enumerable.Range(1, ReversibilityLags).Select(lag => SeriesTests.Reversibility(x, lag))];
        try
        {
            (TestPair Tests, TestOutcome? Boundary) result = name switch
            {
                "hinich" => (SeriesTests.Hinich(x), null),
                "sieve" => (SeriesTests.Sieve(x), null),
                "subba-rao-gabr" => SeriesTests.SubbaRaoGabr(x),
                _ => (SeriesTests.Residual(x), null),
            };
            return new TestFindings(name, result.Tests, result.Boundary, null, reversibility);
        }
        catch (UnsuitableSeriesException error) when (name == DefaultName)
        {
            // The default test refuses noiseless tones, whose spectra are still worth seeing. So the analysis goes on without it.
            return new TestFindings(name, null, null, error.Message, reversibility);
        }
        catch (UnsuitableSeriesException error)
        {
            throw new UnsuitableSeriesException($"--test {name}: {error.Message}");
        }
    }

    public void AddTo(Findings findings)
    {
        var none = new TestOutcome(double.NaN, double.NaN);
        findings.Json["test"] = Name;
        findings.Json["gaussianity"] = (Tests?.Gaussianity ?? none).ToJson();
        findings.Json["linearity"] = (Tests?.Linearity ?? none).ToJson();
        if (Tests is { } tests)
        {
            findings.Say($"By the {Name} test at the 5% level, the series {Verdict(tests.Gaussianity, "Gaussian")}, "
                + $"and {Verdict(tests.Linearity, "linear")}.");
        }
        else
        {
            findings.Warn($"Gaussianity and linearity were not tested: {Refusal}.");
        }

        if (Boundary is { } boundary)
        {
            findings.Json["boundary"] = boundary.ToJson();
            findings.Say($"T² is {Tests?.Gaussianity.Statistic:G5} for Gaussianity, {Tests?.Linearity.Statistic:G5} for linearity, "
                + $"and {boundary.Statistic:G5} ({boundary.Describe()}) along the line F1 = 0.");
            findings.Warn(
                "This test does not keep its size: it rejects even white noise almost always. Use it only to reproduce old results.");
        }
        else if (Name == "hinich")
        {
            findings.Warn("Hinich's linearity test does not keep its size for skewed shocks, and has little power.");
        }

        AddReversibility(findings);
    }

    private void AddReversibility(Findings findings)
    {
        // The smallest p-value is multiplied by the number of lags that were tried (Bonferroni's bound).
        var strongest = Reversibility.MinBy(test => test.PValue);
        strongest = strongest with { PValue = Math.Min(1, Reversibility.Length * strongest.PValue) };
        var json = strongest.ToJson();
        json["lags"] = new JsonArray([.. Reversibility.Select(test => test.ToJson())]);
        findings.Json["reversibility"] = json;
        findings.Say($"It {Verdict(strongest, "reversible in time")}.");
    }

    private static string Verdict(TestOutcome test, string property) =>
        $"{(test.PValue <= Level ? "is not" : "may be")} {property} ({test.Describe()})";
}
