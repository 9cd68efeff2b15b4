using System.Text.Json.Nodes;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Reports;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Cli.Commands.Fit;

/// <summary>What follows from a model's coefficients alone.</summary>
internal static class TheoryFindings
{
    private const int Lags = 20;
    private const int Divisions = 50;
    private const int MarkovMatrices = 3;
    private const int KernelValuesNamed = 5;

    public static void AddStationarity(Findings findings, BilinearModel model)
    {
        var moments = ModelMoments.AreKnownFor(model) ? new ModelMoments(model) : null;
        double exponent = Stationarity.LyapunovExponent(model);
        findings.Json["stationary"] = moments?.IsStationary ?? exponent < 0;
        findings.Json["stationarity"] = new JsonObject
        {
            ["basis"] = moments is null ? "simulation" : "moments",
            ["lyapunovExponent"] = Findings.Number(exponent),
            ["firstOrderRadius"] = Findings.Number(moments?.FirstOrderRadius),
            ["secondOrderRadius"] = Findings.Number(moments?.SecondOrderRadius),
            ["mean"] = Findings.Number(moments?.Mean),
            ["autocovariances"] = moments is { IsStationary: true }
                ? Findings.Numbers(Enumerable.Range(0, Lags + 1).Select(lag => moments.Autocovariance(lag) ?? double.NaN))
                : null,
            ["invertibilityIndex"] = Findings.Number(moments?.InvertibilityIndex),
        };
        if (moments is { IsStationary: true })
        {
            findings.Say($"It is stationary, with mean {moments.Mean:G5} and variance {moments.Autocovariance(0):G5}.");
        }
        else if (moments is null && exponent < 0)
        {
            findings.Say("It is stationary in simulation; its variance is not known.");
        }
        else if (moments is not null && exponent < 0)
        {
            findings.Warn($"The model is not second-order stationary (radius {moments.SecondOrderRadius:G3}): it has no finite variance.");
        }
        else
        {
            findings.Warn("The model is not stationary: a series drawn from it grows without bound. --difference 1 may help.");
        }
    }

    /// <summary>The matrices of the forms that the model has, and its Volterra series.</summary>
    public static void AddForms(Findings findings, BilinearModel model)
    {
        var forms = new JsonObject();
        findings.Json["forms"] = forms;
        var vector = AddVectorForm(findings, model, forms);
        AddMarkovForm(findings, model, forms);
        if (vector is not null && model.Constant == 0 && model.MaxShockLag <= 1)
        {
            AddVolterra(findings, vector, forms);
        }
        else
        {
            findings.Say("Its Volterra series is not known: that needs --order P,0,M,1 with --no-constant.");
        }
    }

    /// <summary>Returns the form, or null if the model has none.</summary>
    private static VectorForm? AddVectorForm(Findings findings, BilinearModel model, JsonObject forms)
    {
        if (model.Ma.Any(value => value != 0))
        {
            findings.Say("It has no vector form, because it has MA terms.");
            return null;
        }

        var vector = new VectorForm(model);
        findings.Say("Its vector form:");
        AddMatrix(findings, forms, "A", vector.A());
        var shockLags = model.Bilinear.Select(term => term.ShockLag).Distinct().Order();
        foreach (int lag in shockLags)
        {
            AddMatrix(findings, forms, $"B{lag}", vector.B(lag));
        }

        return vector;
    }

    private static void AddMarkovForm(Findings findings, BilinearModel model, JsonObject forms)
    {
        if (!model.IsSubdiagonal)
        {
            findings.Say("It has no Markovian form, because a term has its shock earlier than its value.");
            return;
        }

        var markov = new MarkovForm(model);
        findings.Say("Its Markovian form:");
        for (int power = 0; power < MarkovMatrices; power++)
        {
            AddMatrix(findings, forms, $"F{power}", markov.F(power));
        }
    }

    private static void AddMatrix(Findings findings, JsonObject forms, string name, double[,] matrix)
    {
        double[][] rows = [.. matrix.Cast<double>().Chunk(matrix.GetLength(1))];
        forms[name] = new JsonArray([.. rows.Select(Findings.Numbers)]);

        var columnNumbers = Enumerable.Range(1, rows[0].Length).Select(column => $"{column}");
        static object[] NumberedRow(double[] row, int index) => [$"{index + 1}", .. row];
        findings.Add(new FindingsTable([name, .. columnNumbers], rows.Select(NumberedRow)));
    }

    private static void AddVolterra(Findings findings, VectorForm form, JsonObject forms)
    {
        var lags = Enumerable.Range(0, Lags + 1);
        JsonArray SecondKernelRow(int u) => Findings.Numbers(lags.Select(v => form.Kernel(u, v)));
        forms["kernel1"] = Findings.Numbers(lags.Select(u => form.Kernel(u)));
        forms["kernel2"] = new JsonArray([.. lags.Select(SecondKernelRow)]);
        string beginning = string.Join(", ", lags.Take(KernelValuesNamed).Select(u => $"{form.Kernel(u):G3}"));
        findings.Say($"Its first Volterra kernel begins {beginning}, and its second has {form.Kernel(1, 1):G3} at (1,1).");

        var firstKernel = lags.Select(u => new object[] { u, form.Kernel(u) });
        var secondKernel = lags.SelectMany(u => lags.Select(v => new object[] { u, v, form.Kernel(u, v) }));
        findings.Exports["kernel1"] = new FindingsTable(["lag", "kernel"], firstKernel);
        findings.Exports["kernel2"] = new FindingsTable(["lag1", "lag2", "kernel"], secondKernel);

        var omegas = Enumerable.Range(0, Divisions + 1).Select(k => k * Math.PI / Divisions);
        object[] TransferRow(double omega) => [omega, findings.Series.Hertz(omega), .. GridFindings.Parts(form.Transfer(omega))];
        string[] transferHeaders = ["omega", "hz", "real", "imaginary", "modulus", "phase"];
        findings.Exports["transfer1"] = new FindingsTable(transferHeaders, omegas.Select(TransferRow));
        var secondTransfer = FrequencyGrid.OverWedge(form.Transfer, Divisions);
        findings.Map("Second-order transfer function, modulus", secondTransfer, cell => cell.Value.Magnitude);
        findings.Export("transfer2", secondTransfer);
    }
}
