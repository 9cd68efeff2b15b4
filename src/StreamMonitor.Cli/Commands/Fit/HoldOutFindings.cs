using System.Text.Json.Nodes;
using StreamMonitor.Cli.Reports;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Commands.Fit;

/// <summary>How a model's forecasts did on values that it was not fitted to, beside those of the best autoregression.</summary>
internal static class HoldOutFindings
{
    /// <summary>Scores the last <paramref name="count"/> values.</summary>
    public static void Add(Findings findings, Forecaster model, Forecaster linear, int count, bool isLogged)
    {
        // The errors of a model that diverges are null.
        var modelErrors = model.HoldOut(count);
        var linearErrors = linear.HoldOut(count);
        findings.Json["holdout"] = new JsonObject
        {
            ["samples"] = count,
            ["mse"] = ToJson(modelErrors, error => error.MeanSquare),
            ["arMse"] = ToJson(linearErrors, error => error.MeanSquare),
            ["originalMse"] = ToJson(modelErrors, error => error.OriginalMeanSquare),
            ["arOriginalMse"] = ToJson(linearErrors, error => error.OriginalMeanSquare),
        };
        if (modelErrors is null)
        {
            findings.Warn($"The model diverges on the {count:N0} held-out values. Do not forecast with it.");
            return;
        }

        string scale = isLogged ? " in the logs" : "";
        string comparison = linearErrors is null ? "finite, unlike" : Compare(modelErrors[0].MeanSquare / linearErrors[0].MeanSquare);
        findings.Say($"On the {count:N0} held-out values, its one-step mean squared error{scale} is {comparison} the best AR model's.");
        object[] Row(HoldOutError error, int index) => [$"{error.Step}", error.MeanSquare, linearErrors?[index].MeanSquare ?? double.NaN];
        findings.Add(new FindingsTable(["Steps ahead", "This model", "Best AR"], modelErrors.Select(Row)));
    }

    private static JsonArray? ToJson(IReadOnlyList<HoldOutError>? errors, Func<HoldOutError, double> value) =>
        errors is null ? null : Findings.Numbers(errors.Select(value));

    // A difference of under half a per cent would be printed as 0%.
    private static string Compare(double ratio) => ratio switch
    {
        < 0.995 => $"{100 * (1 - ratio):F0}% below",
        > 2 => $"{ratio.Brief(2)} times",
        > 1.005 => $"{100 * (ratio - 1):F0}% above",
        _ => "the same as",
    };
}
