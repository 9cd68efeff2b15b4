using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports.Html;
using StreamMonitor.Engine.Training;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Reports;

/// <summary>The figures of an evaluation, for the terminal, as JSON and as a page.</summary>
/// <param name="evaluation">The figures.</param>
/// <param name="method">How the records were kept from the models, in a sentence.</param>
internal sealed class EvaluationReport(Evaluation evaluation, string method)
{
    private const string ModelsName = "Model set";
    private const string BaselineName = "Band energies";

    private static readonly string[] FigureHeaders = ["", ModelsName, BaselineName];

    private readonly Performance _models = evaluation.Models;
    private readonly LoneStateFigures? _loneState = evaluation.Models.Classes.Count == 1 ? new(evaluation.Models) : null;
    private readonly EventFigures? _byEvent = evaluation.Events is { } events ? new(events, evaluation.Models) : null;

    private string[] ConfusionHeaders => ["Label \\ most probable", .. _models.Answers];

    public static EvaluationReport OfCrossValidation(Evaluation evaluation, TrainingSet training, int folds)
    {
        string method = training.HasCutRecords
            ? $"Cross-validated in {folds} folds on pieces of the same recordings, as there are too few: new recordings may do worse."
            : $"Cross-validated in {folds} folds of whole groups, with all selection and calibration inside the folds.";
        return new EvaluationReport(evaluation, method);
    }

    public JsonObject ToJson()
    {
        var json = Figures(_models);
        json["unknown"] = _models.Unknown;
        json["secondsToDecision"] = _models.SecondsToDecision;
        json["confusion"] = Object(_models.Labels, label => Object(_models.Answers, answer => _models.Count(label, answer)));
        json["baseline"] = evaluation.Baseline is { } baseline ? Figures(baseline) : null;
        json["byEvent"] = _byEvent?.ToJson();
        json["method"] = method;
        return json;
    }

    public JsonArray Verdicts() =>
    [
        .. _models.Outcomes.Select(outcome =>
        {
            var json = outcome.Verdict.ToJson(outcome.Record.File);
            json.Insert(1, "label", outcome.Record.Label);
            return json;
        }),
    ];

    public void Print(Terminal terminal)
    {
        terminal.Output.WriteLine($"{_models.Outcomes.Count} records. {method}\n");
        if (_loneState is not null)
        {
            ResultTable.Print(terminal, _loneState.Headers, _loneState.Rows());
            terminal.Output.WriteLine();
            terminal.Output.WriteLine(DisplayText.Escape(_loneState.Remark));
            return;
        }

        ResultTable.Print(terminal, FigureHeaders, FigureRows());
        terminal.Output.WriteLine();
        ResultTable.Print(terminal, ConfusionHeaders, ConfusionRows());
        if (_byEvent is not null)
        {
            terminal.Output.WriteLine($"\n{_byEvent.Remark}\n");
            ResultTable.Print(terminal, EventFigures.Headers, _byEvent.Rows());
        }
    }

    public void Save(string path, string labelsFile)
    {
        var page = new HtmlPage($"Evaluation of {Path.GetFileName(labelsFile)}");
        page.Paragraph($"{_models.Outcomes.Count} records. {method}");
        if (_loneState is not null)
        {
            page.Table(_loneState.Headers, _loneState.Rows().Select(row => row.Select(cell => $"{cell}")));
            page.Paragraph(_loneState.Remark);
            page.Save(path);
            return;
        }

        page.Table(FigureHeaders, FigureRows());
        page.Table(ConfusionHeaders, ConfusionRows().Select(row => row.Select(cell => $"{cell}")));
        if (_byEvent is not null)
        {
            page.Paragraph(_byEvent.Remark);
            page.Table(EventFigures.Headers, _byEvent.Rows());
        }

        page.Heading("Curves");
        page.Paragraph(
            "An ROC curve shows how many records of a class are caught at each rate of false catches; the top left corner is best. "
            + "The reliability curve shows how often a stated probability came true, with every class weighing the same: "
            + "below the diagonal, the probabilities claim too much.");

        var chance = new Line("", [(0, 0), (1, 1)], LineStyle.Guide);
        foreach (string name in ClassesWithACurve())
        {
            var curves = Contenders()
                .Where(side => side.Figures.Classes.Contains(name))
                .Select(side => new Line(side.Name, side.Figures.Roc(name)));
            var frame = new PlotFrame(new Axis("Share of the others taken for it", 0, 1), new Axis("Share caught", 0, 1));
            page.Add(new LinePlot($"ROC of '{name}'", frame, [.. curves, chance]));
        }

        var reliability = Contenders()
            .Select(side => new Line(side.Name, [.. side.Figures.Reliability().Select(bin => (bin.Stated, bin.Right))], LineStyle.Marked));
        var axes = new PlotFrame(new Axis("Stated probability", 0, 1), new Axis("Share right", 0, 1));
        page.Add(new LinePlot("Reliability", axes, [.. reliability, chance]));
        page.Table(
            ["Stated probability", "Right", "Records"],
            _models.Reliability().Select(bin => (string[])[Percent(bin.Stated), Percent(bin.Right), $"{bin.Records}"]));
        page.Save(path);
    }

    private static JsonObject Figures(Performance figures) => new()
    {
        ["records"] = figures.Outcomes.Count,
        ["balancedAccuracy"] = figures.HasAccuracy ? figures.BalancedAccuracy : null,
        ["interval"] = figures.HasAccuracy ? IntervalJson(figures) : null,
        ["logLoss"] = figures.Classes.Count > 1 ? figures.LogLoss : null,
        ["decided"] = figures.Decided,
        ["errorAmongDecided"] = figures.HasAccuracy ? figures.ErrorAmongDecided : null,
    };

    private static JsonArray IntervalJson(Performance figures)
    {
        var (low, high) = figures.AccuracyInterval();
        return new JsonArray((JsonNode)low, (JsonNode)high);
    }

    private static string IntervalText(Performance figures)
    {
        var (low, high) = figures.AccuracyInterval();
        return $"{100 * low:F0}-{100 * high:F0}%";
    }

    private static JsonObject Object(IEnumerable<string> keys, Func<string, JsonNode?> value) =>
        new(keys.Select(key => KeyValuePair.Create(key, value(key))));

    private static string Percent(double? share) => share is null ? "-" : $"{100 * share:F1}%";

    /// <summary>An ROC curve needs records both of its class and of others. Of two classes, one curve says all.</summary>
    private IEnumerable<string> ClassesWithACurve()
    {
        var classes = _models.Classes.Where(name => _models.Count(name) > 0 && _models.Count(name) < _models.Outcomes.Count);
        return _models.Classes.Count == 2 ? classes.TakeLast(1) : classes;
    }

    /// <summary>The model set and, if there is one, the baseline.</summary>
    private IEnumerable<(string Name, Performance Figures)> Contenders()
    {
        yield return (ModelsName, _models);
        if (evaluation.Baseline is { } baseline)
        {
            yield return (BaselineName, baseline);
        }
    }

    private string[][] FigureRows()
    {
        string[] Row(string name, Func<Performance, string> figure) =>
            [name, figure(_models), evaluation.Baseline is { } baseline ? figure(baseline) : "-"];
        return
        [
            Row("Balanced accuracy", figures => Percent(figures.BalancedAccuracy)),
            Row("Its 95% interval", IntervalText),
            Row("Decided at 95%", figures => Percent(figures.Decided)),
            Row("Wrong among those", figures => Percent(figures.ErrorAmongDecided)),
            ["Unknown", Percent(_models.Unknown), "-"],
            ["Median time to decide", _models.SecondsToDecision is { } seconds ? $"{seconds:G3} s" : "-", "-"],
        ];
    }

    private IEnumerable<object[]> ConfusionRows() =>
        _models.Labels.Select(label => (object[])[label, .. _models.Answers.Select(answer => (object)_models.Count(label, answer))]);
}
